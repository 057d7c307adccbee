import * as fs from 'node:fs';
import { sep } from 'node:path';
import { CertscopeError } from '../../base/error';
import { baseName, type Files, type FolderItem, isVirtual } from '../../base/files';
import { mebibytes } from '../../base/limits';
import type { Tree } from '../../workspace/tree';
import { fileError } from '../local-files';
import { startScout } from './scout';

/** A file may have become a link or a pipe since it was listed. Windows has neither flag. */
const OPEN = fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK;

/** Most files fit, and then need no `fstat`. */
const buffer = Buffer.allocUnsafeSlow(128 * 1024);

function tooLarge(limit: number): CertscopeError {
  return new CertscopeError('limit', `The file is larger than ${mebibytes(limit)}, so it was not scanned.`);
}

function typeOf(item: fs.Stats | fs.Dirent): FolderItem['type'] {
  if (item.isFile()) return 'file';
  return item.isDirectory() ? 'folder' : item.isSymbolicLink() ? 'link' : 'other';
}

export function readLocal(path: string, limit: number): Uint8Array {
  const descriptor = fs.openSync(path, OPEN);
  try {
    const length = fs.readSync(descriptor, buffer, 0, buffer.length, 0);
    if (length < buffer.length) return Buffer.from(buffer.subarray(0, length));
    const stats = fs.fstatSync(descriptor);
    if (!stats.isFile() || stats.size > limit) throw tooLarge(limit);
    return fs.readFileSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Synchronous calls take a fifth of the time for small files, and a scan has its thread to itself. */
function locally<T>(action: string, path: string, work: () => T): Promise<T | undefined> {
  try {
    return Promise.resolve(work());
  } catch (error) {
    const hasVanished = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
    return hasVanished ? Promise.resolve(undefined) : Promise.reject(fileError(action, baseName(path), error));
  }
}

function quietly<T>(path: string, work: () => T): T | undefined {
  try {
    return isVirtual(path) ? undefined : work();
  } catch {
    return undefined;
  }
}

/** The local disk, and `files` for virtual paths. */
export function treeOf(files: Files): Tree {
  return {
    async list(folder) {
      if (isVirtual(folder)) return files.list(folder);
      const items = await locally('list', folder, () => fs.readdirSync(folder, { withFileTypes: true }));
      return items?.map((item) => ({ name: item.name, type: typeOf(item) })) ?? [];
    },

    async typeOf(path) {
      if (!isVirtual(path)) return locally('read', path, () => typeOf(fs.lstatSync(path)));
      // Only a listing tells a link from what it leads to.
      const items = await files.list(path.slice(0, path.lastIndexOf('/') + 1));
      return items.find(({ name }) => name === baseName(path))?.type;
    },

    read(path, limit) {
      if (!isVirtual(path)) return locally('read', path, () => readLocal(path, limit));
      return files.stat(path).then((stat) => {
        if (stat && stat.size > limit) throw tooLarge(limit);
        return stat && files.read(path);
      });
    },

    realPath: (path) => quietly(path, () => fs.realpathSync.native(path).replaceAll(sep, '/')),

    identify: (folder) =>
      quietly(folder, () => {
        const { ino, birthtimeMs } = fs.statSync(folder);
        return `${ino} ${birthtimeMs}`;
      }),

    scout: startScout,
  };
}
