import { hash } from 'node:crypto';

/** The digests that every runtime has. */
export type DigestName = 'md5' | 'sha1' | 'sha224' | 'sha256' | 'sha384' | 'sha512';

export function digest(name: DigestName, bytes: Uint8Array): Uint8Array {
  return hash(name, bytes, 'buffer');
}

export function hexDigest(name: DigestName, bytes: Uint8Array): string {
  return hash(name, bytes, 'hex');
}
