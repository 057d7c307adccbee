import { toBase64, toBigInt, toHex } from '../../base/bytes';
import { digest } from '../../crypto/digest';
import type { PublicKey } from '../../model/public-key';
import type { Field } from '../view';
import { group, hexField, type MaybeField, present } from './common';

export function keyDetails(key: PublicKey): Field[] {
  const { rsa, curve } = key;
  const exponent = rsa && (rsa.exponent.length > 8 ? toHex(rsa.exponent) : String(toBigInt(rsa.exponent)));
  return present([
    { label: 'Algorithm', value: key.type === 'unknown' ? key.description : key.type, tag: key.algorithm.oid },
    curve && { label: 'Curve', value: curve.name, tag: curve.oid },
    key.bits !== undefined && { label: 'Size', value: `${key.bits} bits` },
    rsa ? hexField('Modulus', rsa.modulus) : hexField(key.type === 'EC' ? 'Point' : 'Value', key.keyBytes),
    !!exponent && { label: 'Exponent', value: exponent },
    hexField('Key identifier (SHA-1)', digest('sha1', key.keyBytes)),
    hexField('Key identifier (RFC 7093)', digest('sha256', key.keyBytes).subarray(0, 20)),
  ]);
}

export function publicKeyField(key: PublicKey): Field {
  return group('Public key', key.description, keyDetails(key));
}

/** Of the DER, where there is one, and of the key. */
export function fingerprintsField(
  der: Uint8Array | undefined,
  key: PublicKey | undefined,
  ...more: MaybeField[]
): Field {
  const children = present([
    der && hexField('SHA-256', digest('sha256', der)),
    der && hexField('SHA-1', digest('sha1', der)),
    key && { label: 'Key pin (SHA-256)', value: toBase64(digest('sha256', key.der)), code: true },
    key && !der && { label: 'Public key SHA-256', value: key.sha256, code: true },
    ...more,
  ]);
  return { label: 'Fingerprints', open: true, children };
}
