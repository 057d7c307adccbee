import * as vscode from 'vscode';
import { messageOf } from '../../base/error';
import type { CatalogHeading } from '../../catalog/catalog';
import { openPage } from '../page';
import type { Services } from '../services';
import { storePath } from '../watch/settings';
import type { InventoryCalls, InventoryState } from './messages';

export interface Subject {
  /** Without it, the workspace as it is now. */
  catalog?: CatalogHeading;
  against?: CatalogHeading;
}

const CALLS: InventoryCalls = {
  open: async (shown) => vscode.commands.executeCommand('certscope.showEntry', shown),
  run: async (command) =>
    vscode.commands.executeCommand(command === 'saveCatalog' ? 'certscope.saveCatalog' : 'certscope.compareCatalogs'),
};

const panels = new Map<string, vscode.WebviewPanel>();

function titleOf({ catalog, against }: Subject): string {
  if (against) return `Changes from ${against.name} to ${catalog?.name ?? 'now'}`;
  return catalog ? `Catalog ${catalog.name}` : 'Certificate Inventory';
}

/** Opens the timeline or a comparison. One that shows the workspace follows `onDidScan`. */
export function showInventory(services: Services, onDidScan: vscode.Event<unknown>, subject: Subject = {}): void {
  const { catalog, against } = subject;
  const key = `${catalog?.id} ${against?.id}`;
  const open = panels.get(key);
  if (open) return open.reveal();
  const title = titleOf(subject);
  const panel = vscode.window.createWebviewPanel('certscope.inventory', title, vscode.ViewColumn.Active, {
    retainContextWhenHidden: true,
  });
  const page = openPage<InventoryState, InventoryCalls>(services.extension, panel, {
    name: 'inventory',
    title,
    calls: CALLS,
  });
  let isStale = true;

  async function draw(): Promise<void> {
    if (!isStale || !panel.visible) return;
    isStale = false;
    const request = { store: storePath(services), catalog: catalog?.id, against: against?.id };
    const content = await services.engine.call('inventoryJson', request).catch(messageOf);
    page.show({ title, at: catalog?.at ?? Date.now(), isSaved: !!catalog, content });
  }

  const listener = onDidScan(() => {
    isStale ||= !catalog;
    void draw();
  });
  panel.onDidChangeViewState(draw);
  panel.onDidDispose(() => {
    panels.delete(key);
    listener.dispose();
  });
  panels.set(key, panel);
  void draw();
}
