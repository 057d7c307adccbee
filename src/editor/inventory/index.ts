import * as vscode from 'vscode';
import { uriOf } from '../paths';
import type { Services } from '../services';
import { showInViewer } from '../viewer/open';
import { startWatching } from '../watch';
import { onDidChangeScan } from '../workspace/events';
import { registerCatalogs } from './catalogs';
import type { Shown } from './messages';
import { showInventory } from './page';
import { showStatus } from './status';
import { createView } from './view';

/** Markers follow each keystroke. The view can wait until the typing pauses. */
const SETTLE_MS = 250;

export function activate(services: Services): void {
  const { command, extension } = services;
  const watcher = startWatching(services);
  const tree = createView(services, watcher);
  const settled = new vscode.EventEmitter<void>();
  const scanned = new Promise((resolve) => settled.event(resolve));
  void scanned.then(() => vscode.commands.executeCommand('setContext', 'certscope.hasScanned', true));

  let timer: NodeJS.Timeout | undefined;
  extension.subscriptions.push(
    settled,
    showStatus(),
    { dispose: () => clearTimeout(timer) },
    watcher.onDidChange(() => tree.refresh()),
    settled.event(() => tree.refresh()),
    onDidChangeScan(() => {
      clearTimeout(timer);
      timer = setTimeout(() => settled.fire(), SETTLE_MS);
    }),
  );

  command('certscope.showEntry', showEntry);
  command('certscope.showInventory', () => showInventory(services, settled.event));
  registerCatalogs(services, scanned, (subject) => showInventory(services, settled.event, subject));
}

async function showEntry({ path, id, line }: Shown): Promise<void> {
  if (path === undefined) return;
  if (!line) return showInViewer({ path, id });
  await vscode.window.showTextDocument(uriOf(path), { selection: new vscode.Range(line - 1, 0, line - 1, 0) });
}
