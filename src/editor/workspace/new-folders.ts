import { type FSWatcher, watch } from 'node:fs';
import type * as vscode from 'vscode';
import { isVirtual, joinPath } from '../../base/files';

/** Each takes one of the system's inotify watches. */
const MOST_FOLDERS = 1000;

/**
 * On Linux, VS Code does not watch the inner folders of a tree that appears at once, as from `mkdir -p` or a checkout:
 * https://github.com/parcel-bundler/watcher/issues/97
 */
export class NewFolders implements vscode.Disposable {
  private readonly watchers = new Map<string, FSWatcher>();

  constructor(private readonly touch: (path: string) => void) {}

  add(folders: readonly string[]): void {
    if (process.platform !== 'linux') return;
    for (const folder of folders.slice(0, MOST_FOLDERS)) if (!isVirtual(folder)) this.watch(folder);
    for (const oldest of [...this.watchers.keys()].slice(0, -MOST_FOLDERS)) this.drop(oldest);
  }

  dispose(): void {
    for (const folder of this.watchers.keys()) this.drop(folder);
  }

  private watch(folder: string): void {
    this.drop(folder);
    try {
      const watcher = watch(folder, (_, name) => name && this.touch(joinPath(folder, name)));
      watcher.on('error', () => this.drop(folder));
      this.watchers.set(folder, watcher);
    } catch {
      // It is gone again, or the system has no watch left.
    }
  }

  private drop(folder: string): void {
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
  }
}
