import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export type Files = Record<string, string | Uint8Array>;

/** Makes the folder that holds all scratch folders of this process and its children, and removes it on exit. */
export function scratchRoot(): string {
  if (!process.env.CERTSCOPE_SCRATCH) {
    const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'certscope-')));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
    process.env.CERTSCOPE_SCRATCH = folder;
  }
  return process.env.CERTSCOPE_SCRATCH;
}

/** A new folder that holds `files`, by relative path, and lasts until the end of the run. */
export function scratch(files: Files = {}): string {
  const folder = mkdtempSync(join(scratchRoot(), 't'));
  writeFiles(folder, files);
  return folder;
}

/** The path of one new file in a folder of its own. */
export function scratchFile(name: string, content: string | Uint8Array): string {
  return join(scratch({ [name]: content }), name);
}

export function writeFiles(folder: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    // Certscope warns of private keys that others can read.
    writeFileSync(path, content, { mode: 0o600 });
  }
}
