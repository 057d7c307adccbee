import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';
import { expect, test } from 'vitest';
import { readAlgorithm } from '../../../src/asn1/algorithm';
import { encodeBits, encodeOid, encodeSequence } from '../../../src/asn1/encode';
import { Oid } from '../../../src/asn1/oids';
import { Asn1 } from '../../../src/asn1/reader';
import { verifySignature } from '../../../src/crypto/signature';
import { verifyingKey } from '../../../src/crypto/verify/key';
import { verifyPortably } from '../../../src/crypto/verify/portable';
import { schemeOf } from '../../../src/crypto/verify/scheme';
import { Certificate } from '../../../src/model/certificate';
import { type CertificateOptions, makeKey, makeLeaf, makeRoot } from '../../support';
import { altered, verified } from './helpers';

const rsa = makeKey('rsa');
const pss = (...options: string[]) => ['rsa_padding_mode:pss', ...options].flatMap((option) => ['-sigopt', option]);
const flipped = (bytes: Uint8Array) => bytes.map((byte, at) => (at === bytes.length - 2 ? byte ^ 1 : byte));

test.each<[string, CertificateOptions]>([
  ...['md5', 'sha1', 'sha224', 'sha256', 'sha512', 'sha3-256'].map((digest): [string, CertificateOptions] => [
    `RSA with ${digest}`,
    { key: rsa, digest },
  ]),
  ['RSA-PSS', { key: rsa, args: pss('rsa_pss_saltlen:32') }],
  ['RSA-PSS with no salt and another mask', { key: rsa, args: pss('rsa_pss_saltlen:0', 'rsa_mgf1_md:sha384') }],
  ['a key of type RSA-PSS', { key: 'rsa-pss' }],
  ...['P-256', 'P-384', 'P-521', 'secp256k1', 'brainpoolP256r1', 'brainpoolP512r1', 'ed25519', 'ed448', 'dsa:1024'].map(
    (key): [string, CertificateOptions] => [key, { key }],
  ),
  ['ECDSA with SHA-1', { digest: 'sha1' }],
])('%s from openssl holds, natively and in JavaScript, until a bit changes', async (_, options) => {
  const { signed, publicKey } = new Certificate(new Asn1(makeRoot(options).der));
  const portably = ({ signedBytes, signature }: typeof signed) =>
    verifyPortably(schemeOf(signed.algorithm)!, verifyingKey(publicKey.der), signedBytes, signature);
  expect([await verifySignature(signed, publicKey.der), await portably(signed)]).toEqual(['valid', true]);
  for (const part of ['signedBytes', 'signature'] as const) {
    const changed = { ...signed, [part]: flipped(signed[part]) };
    expect([await verifySignature(changed, publicKey.der), await portably(changed)]).toEqual(['invalid', false]);
  }
});

test.each([
  ['ML-DSA-44', Oid.mlDsa44, ml_dsa44],
  ['ML-DSA-65', Oid.mlDsa65, ml_dsa65],
  ['ML-DSA-87', Oid.mlDsa87, ml_dsa87],
])('%s holds until a bit changes', async (_, oid, level) => {
  const [{ publicKey, secretKey }, signedBytes] = [level.keygen(new Uint8Array(32)), Buffer.from('to be signed')];
  const identifier = encodeSequence(encodeOid(oid));
  const spki = encodeSequence(identifier, encodeBits(publicKey));
  const signed = {
    signedBytes,
    algorithm: readAlgorithm(new Asn1(identifier)),
    signature: level.sign(signedBytes, secretKey),
    unusedBits: 0,
  };
  expect(await verifySignature(signed, spki)).toBe('valid');
  expect(await verifySignature({ ...signed, signedBytes: flipped(signedBytes) }, spki)).toBe('invalid');
});

test('checks that are started together each get their own verdict', async () => {
  const { signed, publicKey } = new Certificate(new Asn1(makeRoot().der));
  const inputs = [
    signed,
    { ...signed, signedBytes: flipped(signed.signedBytes) },
    signed,
    { ...signed, unusedBits: 1 },
  ];
  const verdicts = await Promise.all(inputs.map((input) => verifySignature(input, publicKey.der)));
  expect(verdicts).toEqual(['valid', 'invalid', 'valid', 'invalid']);
});

test('an algorithm that is not known is neither valid nor forged', async () => {
  const root = makeRoot();
  const leaf = altered(makeLeaf(root), (der) =>
    Buffer.from(der.toString('hex').replaceAll('2a8648ce3d040302', '2a8648ce3d04037f'), 'hex'),
  );
  const { valid, verdict, findings } = await verified({ leaf, roots: [root] });
  expect([valid, findings.map(({ rule }) => rule)]).toEqual([false, ['unsupported']]);
  expect(verdict.text).toMatch(/^Cannot be verified\./);
});
