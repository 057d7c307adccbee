import * as vscode from 'vscode';
import { DAY } from '../../base/time';
import { endpointVerdict } from '../../report/watch';
import { newPanel, openPage } from '../page';
import type { Services } from '../services';
import type { HistoryCalls, HistoryState } from './messages';
import { storePath } from './settings';
import type { Watcher } from './watcher';

const panels = new Map<string, vscode.WebviewPanel>();

/** Opens the chart of an endpoint, or brings it to the front. */
export function showHistory(services: Services, watcher: Watcher, endpoint: string): void {
  const open = panels.get(endpoint);
  if (open) return open.reveal();
  const title = `History of ${endpoint}`;
  const panel = newPanel(services.extension, 'certscope.history', title);
  const calls: HistoryCalls = {
    chart(days) {
      const range = { from: days ? Date.now() - days * DAY : 0, to: Number.MAX_SAFE_INTEGER };
      return services.engine.call('chartOf', { store: storePath(services), endpoint, ...range });
    },
    checkNow: () => watcher.checkNow(),
    inspect: async () => vscode.commands.executeCommand('certscope.inspectEndpoint', { name: endpoint }),
  };
  const page = openPage<HistoryState, HistoryCalls>(services.extension, panel, { name: 'history', title, calls });
  const draw = (): void => {
    const state = watcher.states.get(endpoint);
    page.show({ endpoint, revision: watcher.rounds, verdict: state && endpointVerdict(state), checkedAt: state?.at });
  };
  const listener = watcher.onDidChange(draw);
  panels.set(endpoint, panel);
  panel.onDidDispose(() => {
    panels.delete(endpoint);
    listener.dispose();
  });
  draw();
}
