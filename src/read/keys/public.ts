import { encodeBits, ENCODED_NULL, encodeOid, encodeSequence, encodeUnsigned } from '../../asn1/encode';
import { Oid } from '../../asn1/oids';
import { Asn1 } from '../../asn1/reader';
import { damaged, unsupported } from '../../base/error';
import { CURVES } from '../../model/curves';
import { PublicKey } from '../../model/public-key';

// Public keys from their numbers, encoded as openssl would.

export const RSA_ALGORITHM = encodeSequence(encodeOid(Oid.rsa), ENCODED_NULL);

/** The algorithms of RFC 8410, whose private and public keys are strings of one length. */
export const RAW_KEY_LENGTHS: Partial<Record<string, number>> = {
  [Oid.ed25519]: 32,
  [Oid.x25519]: 32,
  [Oid.ed448]: 57,
  [Oid.x448]: 56,
};

export function algorithmOf(oid: string, ...parameters: Uint8Array[]): Uint8Array {
  return encodeSequence(encodeOid(oid), ...parameters);
}

export function encodeNumbers(...numbers: (Uint8Array | bigint | number)[]): Uint8Array {
  return encodeSequence(...numbers.map(encodeUnsigned));
}

export function publicKeyFrom(algorithm: Uint8Array, keyBytes: Uint8Array): PublicKey {
  return new PublicKey(new Asn1(encodeSequence(algorithm, encodeBits(keyBytes))));
}

export function rsaPublicKey(modulus: Uint8Array, exponent: Uint8Array, algorithm = RSA_ALGORITHM): PublicKey {
  return publicKeyFrom(algorithm, encodeNumbers(modulus, exponent));
}

export function rawPublicKey(oid: string, keyBytes: Uint8Array): PublicKey {
  if (keyBytes.length !== (RAW_KEY_LENGTHS[oid] ?? keyBytes.length)) throw damaged('it has the wrong length');
  return publicKeyFrom(algorithmOf(oid), keyBytes);
}

/** The curve's OID, and the length of a coordinate. */
export function namedCurve(name: string): { oid: string; length: number } {
  const curve = CURVES.find((known) => known.name === name);
  if (!curve) throw unsupported('its curve is not supported');
  return { oid: curve.oid, length: Math.ceil(curve.bits / 8) };
}

export function ecPublicKey(curve: string, point: Uint8Array): PublicKey {
  const { oid, length } = namedCurve(curve);
  if (point.length !== 1 + (point[0] === 4 ? 2 : 1) * length) throw damaged('its point has the wrong length');
  return publicKeyFrom(algorithmOf(Oid.ec, encodeOid(oid)), point);
}
