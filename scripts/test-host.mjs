// Runs test/host inside the extension host: of code-server, or of desktop VS Code with --desktop.
// Other arguments choose files by a part of their name.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import * as esbuild from 'esbuild';
import { browserOptions, signedInPage } from './lib/browser.mjs';
import { folderFlags, startCodeServer, writeSettings } from './lib/code-server.mjs';
import { exec, root } from './lib/process.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { desktop: { type: 'boolean' }, result: { type: 'string', default: join(root, 'out/host/result.json') } },
});

async function bundleTests() {
  const chosen = (name) => positionals.length === 0 || positionals.some((part) => name.includes(part));
  const files = readdirSync(join(root, 'test/host')).filter((name) => name.endsWith('.test.ts') && chosen(name));
  if (files.length === 0) throw new Error(`No file in test/host matches ${positionals.join(', ')}.`);
  rmSync(join(root, 'out/host'), { recursive: true, force: true });
  await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['test/support/editor/mocha.ts', ...files.map((name) => `test/host/${name}`)],
    // Two folders deep like their sources, so that paths relative to import.meta.url hold.
    outdir: 'out/host',
    entryNames: '[name]',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(join(root, 'out/host/mocha.cjs'))) },
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    external: ['vscode', 'mocha'],
  });
  return join(root, 'out/host/mocha.cjs');
}

async function onDesktop({ home, workspace, env, ...paths }) {
  const { runTests } = await import('@vscode/test-electron');
  writeSettings(home);
  const version = process.env.CERTSCOPE_VSCODE === 'oldest' ? '1.100.3' : 'stable';
  await runTests({ ...paths, version, extensionTestsEnv: env, launchArgs: [workspace, ...folderFlags(home)] });
}

async function onCodeServer({ home, workspace, env, ...paths }) {
  const { chromium } = await import('playwright-core');
  // Without the driver, VS Code ignores the paths below.
  const vscodeOptions = ['enable-smoke-test-driver'];
  const { url, password, stop } = await startCodeServer({ home, env, vscodeOptions });
  const browser = await chromium.launch(browserOptions());
  try {
    const page = await signedInPage(browser, { url, password });
    await page.exposeFunction('codeAutomationLog', (_, args) => console.log(...args));
    await page.exposeFunction('codeAutomationExit', () => void setImmediate(() => page.close()));
    const remote = (path) => url.replace('http', 'vscode-remote') + pathToFileURL(path).pathname;
    const payload = JSON.stringify(Object.entries(paths).map(([name, path]) => [name, remote(path)]));
    await page.goto(`${url}/?${new URLSearchParams({ folder: workspace, payload })}`, { waitUntil: 'commit' });
    await page.waitForEvent('close', { timeout: 15 * 60_000 });
  } finally {
    await browser.close();
    await stop();
  }
}

if (!process.env.CERTSCOPE_PREBUILT) exec(process.execPath, ['esbuild.mjs']);
const home = realpathSync.native(mkdtempSync(join(tmpdir(), 'certscope-')));
process.once('exit', () => rmSync(home, { recursive: true, force: true, maxRetries: 3 }));
const workspace = join(home, 'workspace');
mkdirSync(workspace);
rmSync(values.result, { force: true });

await (values.desktop ? onDesktop : onCodeServer)({
  home,
  workspace,
  env: { CERTSCOPE_RESULT: values.result, CERTSCOPE_SCRATCH: home },
  extensionDevelopmentPath: root,
  extensionTestsPath: await bundleTests(),
});

// VS Code reports success even when the extension host dies in mid-run.
if (!existsSync(values.result)) throw new Error('The extension host ended before the tests did.');
const { numPassedTests, numFailedTests } = JSON.parse(readFileSync(values.result, 'utf8'));
process.exitCode = numFailedTests === 0 && numPassedTests > 0 ? 0 : 1;
