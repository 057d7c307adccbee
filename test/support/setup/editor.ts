import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import type { TestProject } from 'vitest/node';
import { browserOptions } from '../../../scripts/lib/browser.mjs';
import { startCodeServer } from '../../../scripts/lib/code-server.mjs';
import { DRIVER } from '../../../scripts/lib/driver.mjs';
import { packageExtension, vsixPath } from '../../../scripts/lib/vsix.mjs';
import { scratch } from '../scratch';

declare module 'vitest' {
  interface ProvidedContext {
    editor: { url: string; password: string; home: string; browser: string };
  }
}

/** A new server of VS Code that has the .vsix and the driver. */
export async function startEditor(options = {}) {
  const home = scratch();
  cpSync(DRIVER, join(home, 'extensions/certscope-tests.driver-0.0.0'), { recursive: true });
  return { home, ...(await startCodeServer({ home, vsix: vsixPath, ...options })) };
}

/** Installs the .vsix, and starts the one server and the one browser that all editor tests share. */
export async function setup(project: TestProject): Promise<() => Promise<void>> {
  if (!process.env.CERTSCOPE_PREBUILT) packageExtension();
  const server = await startEditor();
  const browser = await chromium.launchServer({ ...browserOptions(), host: '127.0.0.1' });
  project.provide('editor', {
    url: server.url,
    password: server.password,
    home: server.home,
    browser: browser.wsEndpoint(),
  });
  return async () => {
    await browser.close();
    await server.stop();
  };
}
