import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

const windows = process.platform === 'win32';

/** Runs a command in view of the user, and throws unless it succeeds. */
export function exec(command, args, options = {}) {
  // npm and code are batch files on Windows, which only a shell can start.
  const shell = windows && !command.endsWith('.exe');
  const words = [command, ...args].map((word) => (shell && /\s/.test(word) ? `"${word}"` : word));
  const result = spawnSync(words[0], words.slice(1), { cwd: root, stdio: 'inherit', shell, ...options });
  if (result.status === 0) return result;
  const cause = result.error?.message ?? result.signal ?? `exit status ${result.status}`;
  throw new Error(`${words.join(' ')} failed: ${cause}\n${result.stdout ?? ''}${result.stderr ?? ''}`.trim());
}

/** The path of a program on PATH, if there is one. */
export function which(name, path = process.env.PATH ?? '') {
  const endings = windows ? ['.exe', '.cmd'] : [''];
  const folders = path.split(delimiter);
  return folders.flatMap((folder) => endings.map((ending) => join(folder, name + ending))).find(executable);
}

function executable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
