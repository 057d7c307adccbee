import type * as vscode from 'vscode';
import { CertscopeError } from '../base/error';

export const SECRET_KEY = 'certscope.passwords';
const VERSION = 1;

/** By path. A keystore may have one password for itself and one for each key. */
export type PasswordsByPath = Map<string, readonly string[]>;

/** All under one key, as SecretStorage cannot list its keys before VS Code 1.105. */
interface Stored {
  version: number;
  passwords: Record<string, string[]>;
}

function parsed(text: string): Stored | undefined {
  try {
    return JSON.parse(text) as Stored;
  } catch {
    return undefined; // The error would quote the text.
  }
}

/** Throws rather than give less than what is stored, so that a later write loses nothing. */
export async function readRemembered(secrets: vscode.SecretStorage): Promise<PasswordsByPath> {
  const text = await secrets.get(SECRET_KEY);
  if (text === undefined) return new Map();
  const stored = parsed(text);
  if (stored?.version === VERSION) return new Map(Object.entries(stored.passwords));
  throw new CertscopeError('unsupported', 'The remembered passwords were stored by a newer Certscope, or are damaged.');
}

export async function remember(secrets: vscode.SecretStorage, path: string, password: string): Promise<void> {
  const remembered = await readRemembered(secrets);
  remembered.set(path, [...new Set([password, ...(remembered.get(path) ?? [])])]);
  await secrets.store(SECRET_KEY, JSON.stringify({ version: VERSION, passwords: Object.fromEntries(remembered) }));
}
