// Opens VS Code with the packaged extension on a demo workspace. The user's own profile is left alone.
import { spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { folderFlags, startCodeServer, writeSettings } from './lib/code-server.mjs';
import { buildTools, ensureNpmPackages, ensureSystemPackages } from './lib/prerequisites.mjs';
import { exec, which } from './lib/process.mjs';
import { packageExtension, vsixPath } from './lib/vsix.mjs';

function onDesktop(home, demo) {
  const flags = [...folderFlags(home), ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])];
  writeSettings(home);
  exec('code', [...flags, '--install-extension', vsixPath]);
  exec('code', [...flags, '--new-window', '--disable-workspace-trust', demo, join(demo, 'README.md')]);
}

async function inBrowser(home, demo) {
  if (process.platform === 'win32') throw new Error('Install VS Code, with its `code` command on PATH.');
  await ensureSystemPackages(buildTools);
  const { url, password, exited } = await startCodeServer({ home, vsix: vsixPath });
  const address = `${url}/?folder=${encodeURI(demo)}`;
  console.log(`\nOpen      ${address}\nPassword  ${password}\n\nPress Ctrl+C to stop.`);
  const opener = process.platform === 'darwin' ? 'open' : which('xdg-open');
  if (opener && process.stdout.isTTY) spawn(opener, [address], { stdio: 'ignore', detached: true }).unref();
  await exited;
  throw new Error('code-server has ended.');
}

try {
  ensureNpmPackages();
  packageExtension();
  // Never removed here: the user may have made keys in it.
  const home = mkdtempSync(join(tmpdir(), 'certscope-'));
  const demo = join(home, 'certscope-demo');
  const { writeDemo } = await import('./demo/workspace.mjs');
  await writeDemo(demo);
  console.log(`The demo workspace is ${demo}`);
  await (which('code') ? onDesktop : inBrowser)(home, demo);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
