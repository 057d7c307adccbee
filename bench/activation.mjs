// The start of the extension in a new window of a real VS Code.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { inWindow } from './editor/window.mjs';
import { inFolder, median } from './lib.mjs';

const WINDOWS = 5;

async function timesIn({ page, evaluate, execute }) {
  const [load, activate] = await evaluate(() => globalThis.activationTimes);
  if (activate === undefined) throw new Error('Certscope started before the clock did.');
  await execute('workbench.action.showRuntimeExtensions');
  const rows = page.locator('.runtime-extensions-editor .monaco-list-row');
  const reported = async (name) => {
    const text = await rows.filter({ hasText: name }).locator('.activation-time').innerText();
    return Number(/(\d+)ms/.exec(text)[1]);
  };
  return { own: load + activate, ours: await reported(/^\s*Certscope/), peer: await reported(/Merge Conflict/) };
}

export default async function run() {
  const windows = [];
  while (windows.length < WINDOWS) {
    await inFolder(async (folder) => {
      mkdirSync(join(folder, 'workspace'));
      windows.push(await inWindow(folder, timesIn));
    });
  }
  const middle = (name) => median(windows.map((times) => times[name]));
  return [
    { work: 'Activation: loading and `activate`', oursMs: middle('own') },
    {
      work: 'Activation as VS Code reports it',
      peer: 'the built-in Merge Conflict',
      oursMs: middle('ours'),
      peerMs: middle('peer'),
    },
  ];
}
