import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { vsixPath } from '../../scripts/lib/vsix.mjs';

const files = unzipSync(readFileSync(vsixPath));
const names = Object.keys(files).flatMap((name) => /^extension\/(.*)/.exec(name)?.[1] ?? []);
const text = (name: string): string => strFromU8(files[`extension/${name}`]);

test('the .vsix holds only what runs', () => {
  const runs = /^(package\.json|LICENSE\.txt|readme\.md|(dist|media)\/.*(?<!\.map))$/i;
  expect(names.filter((name) => !runs.test(name))).toEqual([]);
  expect(names).toEqual(
    expect.arrayContaining(['dist/extension.cjs', 'dist/worker.mjs', 'dist/scout.mjs', 'LICENSE.txt']),
  );
});

test('the .vsix holds every file that its manifest names', () => {
  const named = [...text('package.json').matchAll(/"(?:\.\/)?((?:dist|media)\/[^"*]+)"/g)].map((match) => match[1]);
  expect(named).toContain('dist/extension.cjs');
  expect(named.filter((name) => !names.includes(name))).toEqual([]);
});

test('the notices hold the licences of what is bundled, and not of the build tools', () => {
  const notices = text('dist/THIRD-PARTY-NOTICES.txt');
  expect(notices).toMatch(/^commander [\d.]+ \(MIT\)\n\n.*\n+Copyright/m);
  expect(notices).not.toMatch(/^(vitest|esbuild) \d/m);
});
