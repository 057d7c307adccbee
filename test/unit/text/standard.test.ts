import { expect, test } from 'vitest';
import { read } from '../../../src/read/read';
import { readStandardPem } from '../../../src/read/text/standard';
import { mutated, seeded } from '../../fuzz/mutate';
import { bundle, makeChain } from '../../support';

test('the short cut for standard PEM gives what the whole reader gives', async () => {
  const { root, intermediate, leaf } = makeChain();
  const seeds = [leaf.pem, bundle(leaf, intermediate, root)].map((text) => Buffer.from(text));
  const random = seeded(1);
  const plainly = ({ entries, remarks, format }) => [
    remarks,
    format,
    entries.map((it) => ({ ...it, content: it.content.sha256 })),
  ];
  const inputs = [...seeds, ...Array.from({ length: 5000 }, () => mutated(seeds, random))];
  const taken = inputs.filter((bytes) => readStandardPem(bytes));
  expect(taken.slice(0, 2)).toEqual(seeds);
  for (const bytes of taken) {
    // One more line end changes nothing, but is not standard.
    expect(plainly(readStandardPem(bytes))).toEqual(plainly(await read(Buffer.concat([bytes, Buffer.from('\n')]))));
  }
});
