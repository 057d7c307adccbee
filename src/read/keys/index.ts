import type { Entry, ReadOptions } from '../entry';

// What the readers of text need. All that takes cryptography is loaded on first use.

export { readSshPublic } from './ssh-public';

/** A PEM block with `Proc-Type: 4,ENCRYPTED`. `dekInfo` is the value of its header: `AES-256-CBC,` and the IV in hex. */
export async function readLegacyEncrypted(
  label: string,
  dekInfo: string,
  bytes: Uint8Array,
  options: ReadOptions = {},
): Promise<Entry> {
  return (await import('./encrypted')).readDekInfoKey(label, dekInfo, bytes, options);
}

/** One parsed JSON Web Key. Nothing for a value that is none. */
export async function readJwk(value: unknown): Promise<Entry | undefined> {
  if (typeof value !== 'object' || value === null || !('kty' in value)) return undefined;
  return (await import('./jwk')).readJsonWebKey(value);
}
