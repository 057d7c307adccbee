import { constants, createPrivateKey, sign } from 'node:crypto';
import { encode, ENCODED_NULL, encodeOid, encodeSequence, encodeUnsigned } from '../asn1/encode';
import { Oid } from '../asn1/oids';
import { Asn1 } from '../asn1/reader';
import { Tag } from '../asn1/tags';
import { readOctets } from '../asn1/values';
import { asBuffer } from '../base/bytes';
import { CertscopeError } from '../base/error';
import { digest } from './digest';

export type SigningDigest = 'sha256' | 'sha384' | 'sha512';

export type Scheme =
  | { family: 'rsa'; digest: SigningDigest }
  | { family: 'rsa-pss'; digest: SigningDigest; saltLength: number }
  | { family: 'ecdsa'; digest: SigningDigest; curve: string }
  | { family: 'ed25519' | 'ed448' };

export async function signBytes(scheme: Scheme, pkcs8: Uint8Array, data: Uint8Array): Promise<Uint8Array> {
  try {
    return signNatively(scheme, pkcs8, data);
  } catch (cause) {
    const signature = await signInJavaScript(scheme, pkcs8, data);
    if (signature) return signature;
    throw new CertscopeError('unsupported', 'This key cannot be used for signing here.', { cause });
  }
}

function signNatively(scheme: Scheme, pkcs8: Uint8Array, data: Uint8Array): Uint8Array {
  const load = (der: Uint8Array): ReturnType<typeof createPrivateKey> =>
    createPrivateKey({ key: asBuffer(der), format: 'der', type: 'pkcs8' });
  if (scheme.family !== 'rsa-pss') return sign('digest' in scheme ? scheme.digest : null, data, load(pkcs8));
  // BoringSSL loads no key of type RSA-PSS, and signs in that way with a plain RSA key.
  const rsa = encodeSequence(encodeOid(Oid.rsa), ENCODED_NULL);
  const key = load(encodeSequence(encodeUnsigned(0), rsa, encode(Tag.octetString, innerKey(pkcs8).raw)));
  return sign(scheme.digest, data, { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: scheme.saltLength });
}

/** For the curves that BoringSSL lacks. */
async function signInJavaScript(scheme: Scheme, pkcs8: Uint8Array, data: Uint8Array): Promise<Uint8Array | undefined> {
  if (scheme.family === 'ed448') {
    return (await import('@noble/curves/ed448.js')).ed448.sign(data, readOctets(innerKey(pkcs8)));
  }
  if (scheme.family !== 'ecdsa') return undefined;
  const { secp256k1 } = await import('@noble/curves/secp256k1.js');
  const { brainpoolP256r1, brainpoolP384r1, brainpoolP512r1 } = await import('@noble/curves/misc.js');
  const curve = new Map(Object.entries({ secp256k1, brainpoolP256r1, brainpoolP384r1, brainpoolP512r1 })).get(
    scheme.curve,
  );
  const scalar = innerKey(pkcs8).items()[1];
  return scalar && curve?.sign(digest(scheme.digest, data), readOctets(scalar), { prehash: false, format: 'der' });
}

/** The algorithm's own structure inside PKCS#8. */
export function innerKey(pkcs8: Uint8Array): Asn1 {
  const fields = new Asn1(pkcs8).fields();
  fields.next(Tag.integer);
  fields.next(Tag.sequence);
  return new Asn1(readOctets(fields.next()));
}
