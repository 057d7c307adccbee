// Runs the real workbench and extension host of VS Code, from the npm package code-server.
import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec } from './process.mjs';
import { codeServerCommand } from './runtimes.mjs';

/** Without these, the welcome page and the chat take the focus. */
const quietSettings = {
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'chat.disableAIFeatures': true,
  'extensions.ignoreRecommendations': true,
  'git.openRepositoryInParentFolders': 'never',
  'telemetry.telemetryLevel': 'off',
};

/** Writes the user's settings of the VS Code whose data is in `home`. */
export function writeSettings(home, settings = {}) {
  mkdirSync(join(home, 'data/User'), { recursive: true });
  writeFileSync(join(home, 'data/User/settings.json'), JSON.stringify({ ...quietSettings, ...settings }, null, 2));
}

export const folderFlags = (home) => [
  ...['--user-data-dir', join(home, 'data')],
  ...['--extensions-dir', join(home, 'extensions')],
];

/**
 * Starts a server on loopback that keeps all its data in `home`. Whoever can sign in gets a shell, so it always has a
 * generated password. `CERTSCOPE_VSCODE=oldest` chooses the oldest supported version. Unless it is `restricted`, it
 * trusts every workspace.
 */
export async function startCodeServer({ home, vsix, vscodeOptions = [], env = {}, restricted = false }) {
  const oldest = process.env.CERTSCOPE_VSCODE === 'oldest';
  const [node, entry] = codeServerCommand(oldest);
  const config = join(home, 'config.yaml');
  writeSettings(home);
  // A plain password would be checked with Argon2 on every request. This one is too long to guess from its digest.
  const password = randomBytes(16).toString('hex');
  const digest = createHash('sha256').update(password).digest('hex');
  writeFileSync(config, `bind-addr: 127.0.0.1:0\nauth: password\nhashed-password: "${digest}"\n`, { mode: 0o600 });

  const args = [entry, '--config', config, ...folderFlags(home)];
  // These would override the configuration, or hand the command to a VS Code that is already running.
  const overrides = /^(PORT|(HASHED_)?PASSWORD|CODE_SERVER_.*|VSCODE_.*|XDG_(CONFIG|DATA|CACHE)_HOME)$/;
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !overrides.test(name)));
  const options = { env: { ...inherited, HOME: home, EXTENSIONS_GALLERY: '{}', ...env }, stdio: 'pipe' };
  if (vsix) exec(node, [...args, '--install-extension', vsix, '--force'], options);

  const off = ['telemetry', 'update-check', 'proxy', ...(restricted ? [] : ['workspace-trust'])].map(
    (name) => `--disable-${name}`,
  );
  // The oldest code-server passes no options on to VS Code, and needs none.
  const flags = oldest
    ? []
    : ['disable-websocket-compression', ...vscodeOptions].flatMap((name) => ['--vscode-option', name]);
  const child = spawn(node, [...args, ...off, '--ignore-last-opened', ...flags], { ...options, detached: true });
  const exited = once(child, 'exit');
  function kill() {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // The whole group has ended already.
    }
  }
  process.once('exit', kill);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(130));

  let output = '';
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk;
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(output)?.[1];
        if (address) resolve(address);
      });
    }
    exited.then(() => reject(new Error(`code-server ended:\n${output}`)), reject);
  });

  async function stop() {
    kill();
    await exited;
    process.off('exit', kill);
  }
  return { url, password, stop, exited };
}
