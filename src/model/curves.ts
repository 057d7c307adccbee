import type { Asn1 } from '../asn1/reader';
import { Tag } from '../asn1/tags';
import { readOid, readUnsigned } from '../asn1/values';
import { toHex } from '../base/bytes';
import { orUndefined } from '../base/error';

export interface Curve {
  readonly name: string;
  readonly oid: string;
  readonly bits: number;
  /** The last bytes of the group's order, which tell a curve that is spelled out in full. */
  readonly orderEnd?: string;
}

export const CURVES: readonly Curve[] = [
  { name: 'P-256', oid: '1.2.840.10045.3.1.7', bits: 256, orderEnd: 'f3b9cac2fc632551' },
  { name: 'P-384', oid: '1.3.132.0.34', bits: 384, orderEnd: 'ecec196accc52973' },
  { name: 'P-521', oid: '1.3.132.0.35', bits: 521, orderEnd: 'bb6fb71e91386409' },
  { name: 'P-224', oid: '1.3.132.0.33', bits: 224, orderEnd: '13dd29455c5c2a3d' },
  { name: 'P-192', oid: '1.2.840.10045.3.1.1', bits: 192, orderEnd: '146bc9b1b4d22831' },
  { name: 'secp256k1', oid: '1.3.132.0.10', bits: 256, orderEnd: 'bfd25e8cd0364141' },
  { name: 'brainpoolP256r1', oid: '1.3.36.3.3.2.8.1.1.7', bits: 256 },
  { name: 'brainpoolP384r1', oid: '1.3.36.3.3.2.8.1.1.11', bits: 384 },
  { name: 'brainpoolP512r1', oid: '1.3.36.3.3.2.8.1.1.13', bits: 512 },
  { name: 'brainpoolP160r1', oid: '1.3.36.3.3.2.8.1.1.1', bits: 160 },
  { name: 'brainpoolP192r1', oid: '1.3.36.3.3.2.8.1.1.3', bits: 192 },
  { name: 'brainpoolP224r1', oid: '1.3.36.3.3.2.8.1.1.5', bits: 224 },
  { name: 'brainpoolP320r1', oid: '1.3.36.3.3.2.8.1.1.9', bits: 320 },
  { name: 'secp160r1', oid: '1.3.132.0.8', bits: 160 },
  { name: 'secp192k1', oid: '1.3.132.0.31', bits: 192 },
  { name: 'secp224k1', oid: '1.3.132.0.32', bits: 224 },
  { name: 'sect163k1', oid: '1.3.132.0.1', bits: 163 },
  { name: 'sect163r2', oid: '1.3.132.0.15', bits: 163 },
  { name: 'sect233k1', oid: '1.3.132.0.26', bits: 233 },
  { name: 'sect233r1', oid: '1.3.132.0.27', bits: 233 },
  { name: 'sect283k1', oid: '1.3.132.0.16', bits: 283 },
  { name: 'sect283r1', oid: '1.3.132.0.17', bits: 283 },
  { name: 'sect409k1', oid: '1.3.132.0.36', bits: 409 },
  { name: 'sect409r1', oid: '1.3.132.0.37', bits: 409 },
  { name: 'sect571k1', oid: '1.3.132.0.38', bits: 571 },
  { name: 'sect571r1', oid: '1.3.132.0.39', bits: 571 },
  { name: 'SM2', oid: '1.2.156.10197.1.301', bits: 256 },
];

/**
 * The curve that ECParameters (RFC 3279 section 2.3.5) name or spell out. Explicit parameters are only recognised, not
 * proved equal, so a signature is never checked against the named curve in their place.
 */
export function curveOf(parameters: Asn1): Curve | undefined {
  return orUndefined(() => {
    if (parameters.tag === Tag.oid) {
      const oid = readOid(parameters);
      return CURVES.find((curve) => curve.oid === oid);
    }
    const order = parameters.items()[4];
    const orderEnd = order && toHex(readUnsigned(order).subarray(-8));
    return orderEnd ? CURVES.find((curve) => curve.orderEnd === orderEnd) : undefined;
  });
}
