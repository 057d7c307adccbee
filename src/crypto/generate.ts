import { generateKeyPair, type KeyObject, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import type { NewKeyType } from '../base/key-types';

const generate = promisify(generateKeyPair);

const GENERATORS = {
  'ec-p256': () => generate('ec', { namedCurve: 'prime256v1' }),
  'ec-p384': () => generate('ec', { namedCurve: 'secp384r1' }),
  'ec-p521': () => generate('ec', { namedCurve: 'secp521r1' }),
  'rsa-2048': () => generate('rsa', { modulusLength: 2048 }),
  'rsa-3072': () => generate('rsa', { modulusLength: 3072 }),
  'rsa-4096': () => generate('rsa', { modulusLength: 4096 }),
  ed25519: () => generate('ed25519'),
} satisfies Record<NewKeyType, () => Promise<{ privateKey: KeyObject; publicKey: KeyObject }>>;

export async function generateKeyBytes(type: NewKeyType): Promise<{ pkcs8: Uint8Array; spki: Uint8Array }> {
  const { privateKey, publicKey } = await GENERATORS[type]();
  return {
    pkcs8: privateKey.export({ type: 'pkcs8', format: 'der' }),
    spki: publicKey.export({ type: 'spki', format: 'der' }),
  };
}

export function random(length: number): Uint8Array {
  return randomBytes(length);
}
