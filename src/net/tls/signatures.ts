import { readAlgorithm } from '../../asn1/algorithm';
import { encodeOid, encodeSequence, encodeUnsigned } from '../../asn1/encode';
import { Oid } from '../../asn1/oids';
import { Asn1 } from '../../asn1/reader';
import { describeSignature, type Verdict, verifySignature } from '../../crypto/signature';
import type { Certificate } from '../../model/certificate';
import { encodeExplicit } from '../../write/der';

/** What a server signs to show that it holds the key of its certificate. */
export interface Proof {
  scheme: number;
  signedBytes: Uint8Array;
  signature: Uint8Array;
}

const MGF1 = '1.2.840.113549.1.1.8';

const plain = (oid: string): Uint8Array => encodeSequence(encodeOid(oid));

/** `index` counts SHA-256, SHA-384 and SHA-512. The salt is as long as the digest. */
function pss(index: number): Uint8Array {
  const hash = plain(`2.16.840.1.101.3.4.2.${index + 1}`);
  const fields = [hash, encodeSequence(encodeOid(MGF1), hash), encodeUnsigned(32 + 16 * index)];
  return encodeSequence(encodeOid(Oid.rsaPss), encodeSequence(...fields.map((it, tag) => encodeExplicit(tag, it))));
}

function threeDigests(first: number, step: number, algorithm: (index: number) => Uint8Array): [number, Uint8Array][] {
  return [0, 1, 2].map((index) => [first + index * step, algorithm(index)]);
}

/** The signature schemes of RFC 8446 section 4.2.3, in the order of preference, each as X.509 would name it. */
const SCHEMES = new Map<number, Uint8Array>([
  ...threeDigests(0x0403, 0x100, (index) => plain(`1.2.840.10045.4.3.${index + 2}`)),
  ...threeDigests(0x0804, 1, pss),
  ...threeDigests(0x0401, 0x100, (index) => plain(`1.2.840.113549.1.1.${index + 11}`)),
  ...threeDigests(0x0809, 1, pss),
  [0x0807, plain(Oid.ed25519)],
  [0x0808, plain(Oid.ed448)],
  ...threeDigests(0x081a, 1, (index) => plain(`1.2.840.10045.4.3.${index + 2}`)),
  [0x0904, plain(Oid.mlDsa44)],
  [0x0905, plain(Oid.mlDsa65)],
  [0x0906, plain(Oid.mlDsa87)],
  [0x0402, plain('2.16.840.1.101.3.4.3.2')],
  [0x0203, plain('1.2.840.10045.4.1')],
  [0x0201, plain('1.2.840.113549.1.1.5')],
  [0x0202, plain('1.2.840.10040.4.3')],
]);

export const SCHEME_CODES = [...SCHEMES.keys()];

export async function checkProof(proof: Proof, leaf: Certificate): Promise<{ name: string; verdict: Verdict }> {
  const encoded = SCHEMES.get(proof.scheme);
  if (!encoded) return { name: `Scheme 0x${proof.scheme.toString(16)}`, verdict: 'unsupported' };
  const algorithm = readAlgorithm(new Asn1(encoded));
  const verdict = await verifySignature({ ...proof, algorithm, unusedBits: 0 }, leaf.publicKey.der);
  return { name: describeSignature(algorithm), verdict };
}
