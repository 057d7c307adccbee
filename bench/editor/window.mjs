import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { browserOptions, signedInPage } from '../../scripts/lib/browser.mjs';
import { startCodeServer } from '../../scripts/lib/code-server.mjs';
import { DRIVER, evaluateInHost } from '../../scripts/lib/driver.mjs';
import { root } from '../../scripts/lib/process.mjs';
import { vsixPath } from '../../scripts/lib/vsix.mjs';

export async function until(what, condition) {
  for (const deadline = Date.now() + 180_000; Date.now() < deadline; await setTimeout(200)) {
    if (await condition().catch(() => false)) return;
  }
  throw new Error(`Waited in vain for ${what}.`);
}

/** Runs `work` in a VS Code that has the packaged extension and the empty editor, on `folder`/workspace. */
export async function inWindow(folder, work) {
  const home = join(folder, 'home');
  cpSync(DRIVER, join(home, 'extensions/certscope-tests.driver-0.0.0'), { recursive: true });
  cpSync(join(root, 'bench/editor/peer'), join(home, 'extensions/certscope-tests.peer-0.0.0'), { recursive: true });
  const server = await startCodeServer({ home, vsix: vsixPath });
  const browser = await chromium.launch(browserOptions());
  try {
    const page = await signedInPage(browser, server);
    page.setDefaultTimeout(180_000);
    const evaluate = (action, ...args) => evaluateInHost(join(folder, 'driver.sock'), action, args);
    const execute = (id) => evaluate(async (api, command) => void (await api.commands.executeCommand(command)), id);
    await page.goto(`${server.url}/?${new URLSearchParams({ folder: join(folder, 'workspace') })}`);
    await until('the extension', () => evaluate((api) => api.extensions.getExtension('certscope.certscope').isActive));
    return await work({ page, evaluate, execute });
  } finally {
    await browser.close();
    await server.stop();
  }
}
