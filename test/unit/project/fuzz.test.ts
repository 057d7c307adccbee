import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { damaged } from '../../../src/base/error';
import { mutated, seeded } from '../../fuzz/mutate';
import { crashOf, smallest } from '../../fuzz/target';
import { projectRoot } from '../../support';

const folder = join(projectRoot, 'test/fuzz');
const modules = readdirSync(join(folder, 'targets')).map((file) => import(join(folder, 'targets', file)));
const targets = (await Promise.all(modules)).flatMap((module) => module.default);
const found = existsSync(join(folder, 'found')) ? readdirSync(join(folder, 'found')) : [];

test('the fuzzer finds a planted crash, shrinks it, and lets a named error pass', async () => {
  const run = (bytes) => {
    if (bytes.includes(0xff)) throw new TypeError('planted');
    throw damaged('as expected');
  };
  const target = { name: 'planted', seeds: () => [], run };
  const random = seeded(1);
  const inputs = Array.from({ length: 200 }, () => mutated([Buffer.from('some plain text')], random));
  const input = inputs.find((bytes) => bytes.includes(0xff));
  expect(await crashOf(target, Buffer.of(1))).toBeUndefined();
  expect(await smallest(target, input, await crashOf(target, input))).toEqual(Buffer.of(0xff));
});

for (const name of found) {
  test.each(readdirSync(join(folder, 'found', name)))(`${name} survives the input %s`, async (file) => {
    const target = targets.find((candidate) => candidate.name === name);
    expect(await crashOf(target, readFileSync(join(folder, 'found', name, file)))).toBeUndefined();
  });
}
