// While the manifest is in fragments, the extension is a copy of the project with the fragments merged.
// Once contributes/ is folded into package.json (`node scripts/lib/stage.mjs --fold`), every caller can use `root`.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './process.mjs';

function merge(a, b) {
  if (Array.isArray(a)) return [...new Set([...a, ...b])];
  if (typeof a !== 'object') return b;
  return { ...a, ...Object.fromEntries(Object.entries(b).map(([key, value]) => [key, merge(a[key], value)])) };
}

export function mergedManifest() {
  const names = existsSync(join(root, 'contributes')) ? readdirSync(join(root, 'contributes')).sort() : [];
  const files = ['package.json', ...names.map((name) => `contributes/${name}`)];
  return files.map((file) => JSON.parse(readFileSync(join(root, file), 'utf8'))).reduce(merge);
}

const writeManifest = (folder) =>
  writeFileSync(join(folder, 'package.json'), JSON.stringify(mergedManifest(), null, 2) + '\n');

export function stageExtension() {
  const folder = join(root, 'out/extension');
  rmSync(folder, { recursive: true, force: true });
  for (const name of ['dist', 'media', 'LICENSE', 'README.md', 'CHANGELOG.md', '.vscodeignore']) {
    if (existsSync(join(root, name))) cpSync(join(root, name), join(folder, name), { recursive: true });
  }
  writeManifest(folder);
  return folder;
}

if (process.argv.includes('--fold')) {
  writeManifest(root);
  rmSync(join(root, 'contributes'), { recursive: true });
}
