import { resolve } from 'node:path';
import type { Source } from '../base/files';
import type { Context } from '../engine/context';
import type { Surroundings } from '../workspace/surroundings';
import { pathFor, sourcesFor } from './options';

/** Scans a folder, which becomes the workspace of `context`. */
export async function scanFolder(folder: string, context: Context): Promise<Surroundings> {
  const { scanOnce } = await import('../engine/scan/once');
  const options = { severities: {}, expiry: {}, exclude: [], roots: [] };
  return scanOnce({ path: absolute(folder), options, isTrusted: true }, context);
}

/** Gives the files among the arguments. The folders together become the workspace of `context`. */
export async function gatherPlaces(
  paths: readonly string[],
  context: Context,
): Promise<{ files: Source[]; hasFolders: boolean }> {
  const files: Source[] = [];
  const scans: Surroundings[] = [];
  for (const source of await sourcesFor(paths)) {
    if (source.bytes || (await context.files.stat(source.path))?.type !== 'folder') files.push(source);
    else scans.push(await scanFolder(source.path, context));
  }
  if (!scans.length) return { files, hasFolders: false };
  if (scans.length > 1) {
    context.session.surroundings = {
      objects: (kind) => scans.flatMap((scan) => scan.objects(kind)),
      findingsOf: (path) => scans.map((scan) => scan.findingsOf(path)).find(Boolean),
    };
  }
  // A scan's paths are absolute, and no file may go by two names.
  return { files: files.map((file) => (file.bytes ? file : { path: absolute(file.path) })), hasFolders: true };
}

function absolute(path: string): string {
  return pathFor(resolve(path));
}
