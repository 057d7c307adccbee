import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';
import { ml_kem1024, ml_kem512, ml_kem768 } from '@noble/post-quantum/ml-kem.js';
import { Oid } from '../asn1/oids';
import { sameBytes } from '../base/bytes';
import { damaged } from '../base/error';

const SCHEMES = new Map<string, typeof ml_dsa44 | typeof ml_kem512>([
  [Oid.mlDsa44, ml_dsa44],
  [Oid.mlDsa65, ml_dsa65],
  [Oid.mlDsa87, ml_dsa87],
  ['2.16.840.1.101.3.4.4.1', ml_kem512],
  ['2.16.840.1.101.3.4.4.2', ml_kem768],
  ['2.16.840.1.101.3.4.4.3', ml_kem1024],
]);

export interface LatticeSecret {
  readonly seed?: Uint8Array;
  readonly expanded?: Uint8Array;
}

/** The public key of ML-DSA or ML-KEM, from the seed, the expanded key or both. */
export function latticePublicKey(oid: string, { seed, expanded }: LatticeSecret): Uint8Array {
  const scheme = SCHEMES.get(oid);
  try {
    if (scheme && seed) {
      const { publicKey, secretKey } = scheme.keygen(seed);
      if (!expanded || sameBytes(expanded, secretKey)) return publicKey;
    } else if (scheme && expanded && expanded.length === scheme.lengths.secretKey) {
      return scheme.getPublicKey(expanded);
    }
  } catch {
    // The library's message may quote its input.
  }
  throw damaged('its seed or its expanded form is not sound');
}
