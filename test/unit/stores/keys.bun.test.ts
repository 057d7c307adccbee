import { createPrivateKey, createPublicKey } from 'node:crypto';
import { ml_dsa44 } from '@noble/post-quantum/ml-dsa.js';
import { describe, expect, test } from 'vitest';
import { encode, encodeOid, encodeSequence, encodeUnsigned } from '../../../src/asn1/encode';
import { readJwk } from '../../../src/read/keys';
import { makeKey, openssl, scratchFile } from '../../support';
import { body, flipped, LEGACY, only, open, outline, patched, sha256, spkiOf, words } from './helpers';
import { octets } from './pfx';

const ec = makeKey();
const rsa = makeKey('rsa:1024');
const ecSpki = spkiOf(ec.pem);
const convert = (key, line) => openssl([...words(line), ...LEGACY], { input: key.pem }).stdout;
const encrypted = (args, password = 's3cret') => convert(ec, `pkcs8 -topk8 -passout pass:${password} ${args}`);

async function expectKey(input, format, spki = spkiOf(input)) {
  const { content } = await only(input);
  expect(content.message).toBeUndefined();
  expect([content.kind, content.format, content.publicKey.sha256]).toEqual(['private-key', format, spki]);
  expect(spkiOf(content.reveal())).toBe(spki);
}

describe('a key in the clear has the public key that openssl gives it', () => {
  const kinds = words('rsa-pss:1024 dsa:1024 P-224 P-384 P-521 secp256k1 brainpoolP256r1 ed25519 ed448 x25519 x448');
  test.each(kinds)('PKCS#8 %s', (kind) => expectKey(makeKey(kind).pem, 'PKCS#8'));

  test.each([
    ['DH', 'genpkey -algorithm DH -pkeyopt group:ffdhe2048'],
    ['restricted RSA-PSS', 'genpkey -algorithm RSA-PSS -pkeyopt bits:1024 -pkeyopt rsa_pss_keygen_md:sha256'],
    ['RSA of three primes', 'genrsa -primes 3 1024'],
  ])('%s', (_, line) => expectKey(openssl(words(line)).stdout, 'PKCS#8'));

  test('PKCS#1', () => expectKey(convert(rsa, 'pkey -traditional'), 'PKCS#1'));
  test('traditional DSA', () => expectKey(convert(makeKey('dsa:1024'), 'pkey -traditional'), 'OpenSSL DSA'));

  const forms = ['', '-no_public', '-conv_form compressed', '-param_enc explicit', '-param_enc explicit -no_public'];
  test.each(forms)('SEC1 %s', (form) => expectKey(convert(ec, `ec ${form}`), 'SEC1'));
  test.each(['secp256k1', 'brainpoolP384r1'])('SEC1 %s with no point', (curve) =>
    expectKey(convert(makeKey(curve), 'ec -no_public'), 'SEC1'),
  );

  test('PKCS#8 version 2, whose two halves must agree', async () => {
    const key = makeKey('ed25519');
    const point = body(convert(key, 'pkey -pubout')).subarray(-32);
    const v2 = encodeSequence(encodeUnsigned(1), key.der.subarray(5), encode(0x81, Buffer.of(0), point));
    await expectKey(v2, 'PKCS#8', spkiOf(key.pem));
    expect((await only(flipped(v2, -1))).content.message).toMatch(/damaged.*do not agree/);
  });

  test('ML-DSA as a seed, expanded, or both', async () => {
    const seed = Buffer.from(Array.from({ length: 32 }, (_, index) => index));
    const { secretKey } = ml_dsa44.keygen(seed);
    const algorithm = encodeSequence(encodeOid('2.16.840.1.101.3.4.3.17'));
    const wrap = (secret) => encodeSequence(encodeUnsigned(0), algorithm, octets(secret));
    const both = (expanded) => encodeSequence(octets(seed), octets(expanded));
    for (const secret of [encode(0x80, seed), seed, octets(secretKey), both(secretKey)]) {
      const { publicKey } = (await only(wrap(secret))).content;
      // The start of the public key for this seed, in the examples of RFC 9881.
      expect(Buffer.from(publicKey.keyBytes).toString('hex')).toMatch(/^d7b2b47254aae0db45e7930d4a98d2c9/);
      expect(publicKey.description).toBe('ML-DSA-44');
    }
    expect(outline(await open(wrap(both(flipped(secretKey, 200)))))).toEqual(['damaged']);
  });

  test('a changed number is damage, and an unknown algorithm is not', async () => {
    expect((await only(flipped(rsa.der, 60))).content.message).toMatch(/damaged.*primes/);
    expect((await only(flipped(ec.der, 50))).content.message).toMatch(/damaged.*do not agree/);
    expect(outline(await open(patched(makeKey('ed25519').der, '2b6570', '2b657f')))).toEqual(['unsupported']);
  });
});

describe('an encrypted key', () => {
  test.each([
    ['-v2 aes-128-cbc -v2prf hmacWithSHA1', 'PBES2, AES-128-CBC, PBKDF2-SHA1 × 2,048'],
    ['-v2 aes-192-cbc -v2prf hmacWithSHA512-256', 'PBES2, AES-192-CBC, PBKDF2-SHA512/256 × 2,048'],
    ['-v2 des3 -v2prf hmacWithSHA384', 'PBES2, 3DES-CBC, PBKDF2-SHA384 × 2,048'],
    ['-v2 des-cbc', 'PBES2, DES-CBC, PBKDF2-SHA256 × 2,048'],
    ['-v2 rc2-cbc', 'PBES2, RC2-128-CBC, PBKDF2-SHA256 × 2,048'],
    ['-v2 rc2-40-cbc', 'PBES2, RC2-40-CBC, PBKDF2-SHA256 × 2,048'],
    ['-v2 aes-256-ofb', 'PBES2, AES-256-OFB, PBKDF2-SHA256 × 2,048'],
    ['-scrypt -scrypt_N 1024', 'PBES2, AES-256-CBC, scrypt N=1024, r=8, p=1'],
    ['-v1 PBE-MD5-DES', 'PBES1, DES-CBC, MD5 × 2,048'],
    ['-v1 PBE-SHA1-DES', 'PBES1, DES-CBC, SHA1 × 2,048'],
    ['-v1 PBE-MD5-RC2-64', 'PBES1, RC2-64-CBC, MD5 × 2,048'],
    ['-v1 PBE-SHA1-RC2-64', 'PBES1, RC2-64-CBC, SHA1 × 2,048'],
    ['-v1 PBE-SHA1-RC4-128', 'PKCS#12 PBE, RC4-128, SHA1 × 2,048'],
    ['-v1 PBE-SHA1-RC4-40', 'PKCS#12 PBE, RC4-40, SHA1 × 2,048'],
    ['-v1 PBE-SHA1-3DES', 'PKCS#12 PBE, 3DES-CBC, SHA1 × 2,048'],
    ['-v1 PBE-SHA1-2DES', 'PKCS#12 PBE, two-key 3DES-CBC, SHA1 × 2,048'],
    ['-v1 PBE-SHA1-RC2-128', 'PKCS#12 PBE, RC2-128-CBC, SHA1 × 2,048'],
    ['-v1 PBE-SHA1-RC2-40', 'PKCS#12 PBE, RC2-40-CBC, SHA1 × 2,048'],
  ])('opens, and names its protection: %s', async (args, protection) => {
    const pem = encrypted(args);
    const entry = await only(pem, 'wrong', 's3cret');
    expect([entry.content.publicKey?.sha256, entry.protection]).toEqual([ecSpki, protection]);
    expect(await only(body(pem), 'wrong')).toMatchObject({ content: { kind: 'locked' }, protection });
  });

  test.each(words('aes128 aes256 des3 des des-ede-cbc aes-128-ctr aes-256-cfb'))(
    'opens with DEK-Info %s',
    async (cipher) => {
      const pem = convert(ec, `pkey -traditional -${cipher} -passout pass:s3cret`);
      expect((await only(pem, 's3cret')).content.publicKey?.sha256).toBe(ecSpki);
      expect(outline(await open(pem))).toEqual(['locked']);
    },
  );

  test.each(['changeit', 'password', 'keypassword', 'android', 'notasecret', ''])(
    'opens unasked with "%s"',
    async (word) => {
      expect(outline(await open(encrypted('', word)))).toEqual(['private-key']);
    },
  );

  test('opens however an accent was typed or encoded', async () => {
    expect((await only(encrypted('', 'caf\u00e9'), 'cafe\u0301')).content.kind).toBe('private-key');
    const file = scratchFile('password', Buffer.from('caf\u00e9', 'latin1'));
    expect((await only(convert(ec, `pkcs8 -topk8 -passout file:${file}`), 'caf\u00e9')).content.kind).toBe(
      'private-key',
    );
  });

  test('is locked, damaged or unsupported, each only when true', async () => {
    const der = body(encrypted(''));
    expect((await only(flipped(der, -1), 's3cret')).content.message).toMatch(/damaged: the password is right/);
    expect((await only(flipped(der, -1), 'wrong')).content.kind).toBe('locked');
    expect((await only(der.subarray(0, -16), 's3cret')).content.message).toMatch(/private key is damaged.*cut short/);
    expect((await only(encrypted('-v2 bf-cbc'), 's3cret')).content.message).toMatch(/BF-CBC is not supported/);
  });

  test('is never called damaged for a wrong password', async () => {
    const pem = convert(ec, 'pkey -traditional -aes128 -passout pass:s3cret');
    // One wrong password in 256 gives valid padding.
    const passwords = Array.from({ length: 2000 }, (_, index) => `wrong ${index}`);
    expect(outline(await open(pem, { passwords }))).toEqual(['locked']);
  });
});

describe('a JSON Web Key', () => {
  const jwkOf = ({ pem }) => createPrivateKey(pem).export({ format: 'jwk' });

  test.each([[rsa], [ec], [makeKey('ed25519')], [makeKey('x25519')]])('is the key it came from (%#)', async (key) => {
    const spki = spkiOf(key.pem);
    const { content, facts } = await readJwk({ ...jwkOf(key), kid: 'one' });
    expect([content.format, spkiOf(content.reveal()), facts]).toEqual(['JWK', spki, [['Key id', 'one']]]);
    expect(sha256((await readJwk(createPublicKey(key.pem).export({ format: 'jwk' }))).content.der)).toBe(spki);
  });

  test('may leave out the primes of RSA', async () => {
    const { kty, n, e, d } = jwkOf(rsa);
    const { content } = await readJwk({ kty, n, e, d });
    expect(openssl(words('pkey -inform DER -check -noout'), { input: content.reveal() }).stdout).toMatch(/is valid/);
  });

  test('is told from a template, and a secret is only named', async () => {
    for (const value of [null, 'kty', { kty: 'RSA' }, { kty: 'RSA', n: `${'a'.repeat(80)}...`, e: 'AQAB' }]) {
      expect(await readJwk(value)).toBeUndefined();
    }
    const { content } = await readJwk({ kty: 'oct', k: 'A'.repeat(43) });
    expect(content).toEqual({ kind: 'secret', description: 'Symmetric key of 256 bits' });
    expect((await readJwk({ ...jwkOf(ec), y: undefined })).content.message).toMatch(/lacks "y"/);
  });
});
