// For the tests in test/host, which run inside the extension host.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { type Files, writeFiles } from '../scratch';

/** A new folder inside the open workspace, which all test files share. */
export function workspaceFolder(files: Files = {}): vscode.Uri {
  const folder = mkdtempSync(join(vscode.workspace.workspaceFolders![0].uri.fsPath, 't'));
  writeFiles(folder, files);
  return vscode.Uri.file(folder);
}

/** Repeats `check` until it stops throwing, and gives its result. */
export async function eventually<T>(check: () => T | PromiseLike<T>): Promise<T> {
  const deadline = Date.now() + 60_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}
