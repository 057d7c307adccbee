import { createPrivateKey } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Fixture } from './pki';

/** Pieces of the secret numbers of these keys, in each form that they could leak in. */
export function tracesOf(...keys: Fixture[]): string[] {
  return keys.flatMap(({ pem }) => {
    const { d, p } = createPrivateKey(pem).export({ format: 'jwk' });
    return [d, p].filter(Boolean).flatMap((text) => {
      const bytes = Buffer.from(text, 'base64url');
      // Base64 depends on where in a file the number starts, and one of two pieces escapes a line break.
      const pieces = [0, 1, 2, 15, 16, 17].map((start) => bytes.subarray(start, start + 9));
      return pieces.flatMap((piece) => {
        const hex = piece.toString('hex').match(/../g);
        const hexForms = ['', ':', ' '].flatMap((gap) => [hex.join(gap), hex.join(gap).toUpperCase()]);
        return [...hexForms, piece.join(), ...['latin1', 'base64', 'base64url'].map((form) => piece.toString(form))];
      });
    });
  });
}

export const leaksIn = (text: string, secrets: string[]): string[] => secrets.filter((secret) => text.includes(secret));

/** The bytes of every file under a folder, as one text. */
export function contentOf(folder: string): string {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1')).join('\n');
}
