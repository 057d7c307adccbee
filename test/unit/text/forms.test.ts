import { describe, expect, test } from 'vitest';
import { mayHoldObjects } from '../../../src/read/read';
import { bundle, makeChain, makeKey, run } from '../../support';
import { EMBEDDED, ENCODED, SAVED } from './forms';
import { contents, expected, readAny } from './helpers';

const { leaf, intermediate } = makeChain();
const rsa = makeKey('rsa:1024');

async function expectFound(content, ...objects) {
  expect(contents(await readAny(content)).filter((kind) => kind !== 'foreign')).toEqual(expected(...objects));
  expect(mayHoldObjects(Buffer.from(content)), 'a scan would pass over it').toBe(true);
}

describe.each([
  ['saved', SAVED],
  ['embedded', EMBEDDED],
])('PEM that is %s', (_, forms) => {
  test.each(Object.entries(forms))('%s', async (_, write) => {
    await expectFound(write(leaf.pem), leaf);
    await expectFound(write(bundle(leaf, intermediate, rsa)), leaf, intermediate, 'private-key');
  });
});

describe('DER that is encoded', () => {
  test.each(Object.entries(ENCODED))('%s', async (_, write) => {
    await expectFound(write(leaf.der), leaf);
    await expectFound(write(rsa.der), 'private-key');
  });

  test.each(['xxd', 'xxd -i', 'xxd -p', 'xxd -g1 -u', 'od -An -v -tx1', 'od -Ax -v -tx1z'])('by %s', async (line) => {
    const [tool, ...args] = line.split(' ');
    await expectFound(run(tool, args, { input: leaf.der }).stdout, leaf);
  });
});
