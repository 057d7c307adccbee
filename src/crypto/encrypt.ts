import { createCipheriv } from 'node:crypto';

/** Both are in OpenSSL 3's default provider and in BoringSSL. */
export function encrypt(
  cipher: 'aes-256-cbc' | 'des-ede3-cbc',
  key: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Uint8Array {
  const stream = createCipheriv(cipher, key, iv);
  return Buffer.concat([stream.update(data), stream.final()]);
}
