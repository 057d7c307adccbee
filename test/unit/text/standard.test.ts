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
  const sound = [...seeds, Buffer.from(bundle(leaf, intermediate).repeat(300))];
  const taken = [];
  for (const bytes of [...sound, ...Array.from({ length: 5000 }, () => mutated(seeds, random))]) {
    if (await readStandardPem(bytes)) taken.push(bytes);
  }
  expect(sound.map((bytes) => taken.includes(bytes))).toEqual([true, true, true]);
  for (const bytes of taken) {
    // One more line end changes nothing, but is not standard.
    expect(plainly(await readStandardPem(bytes))).toEqual(
      plainly(await read(Buffer.concat([bytes, Buffer.from('\n')]))),
    );
  }
});
