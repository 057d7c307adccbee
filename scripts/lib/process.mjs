import { spawn, spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

const windows = process.platform === 'win32';

/** npm and code are batch files on Windows, which only a shell can start. */
function invocation(command, args) {
  const shell = windows && !command.endsWith('.exe');
  return { shell, words: [command, ...args].map((word) => (shell && /\s/.test(word) ? `"${word}"` : word)) };
}

/** Runs a command beside others, and gives whether it succeeded and all that it printed. */
export function captured(command, args, options = {}) {
  const { shell, words } = invocation(command, args);
  const child = spawn(words[0], words.slice(1), { cwd: root, stdio: ['ignore', 'pipe', 'pipe'], shell, ...options });
  const chunks = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => chunks.push(chunk));
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status) => resolve({ ok: status === 0, output: String(Buffer.concat(chunks)) }));
  });
}

/** Runs a command in view of the user, and throws unless it succeeds. */
export function exec(command, args, options = {}) {
  const { shell, words } = invocation(command, args);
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
