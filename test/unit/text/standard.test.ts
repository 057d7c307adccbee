import { expect, test } from 'vitest';
import { read } from '../../../src/read/read';
import { readStandardPem } from '../../../src/read/text/standard';
import { readStandardCrl } from '../../../src/read/text/standard-crl';
import { mutated, seeded } from '../../fuzz/mutate';
import { bundle, makeChain, makeCrl } from '../../support';

const plainly = ({ entries, remarks, format, text }) => [
  remarks,
  format,
  text.trimEnd(),
  entries.map((it) => ({ ...it, content: it.content.sha256 })),
];

async function expectSameReadings(shortCut, small: string[], large: string) {
  const seeds = small.map((text) => Buffer.from(text));
  const random = seeded(1);
  const sound = [...seeds, Buffer.from(large)];
  const taken = [];
  for (const bytes of [...sound, ...Array.from({ length: 5000 }, () => mutated(seeds, random))]) {
    if (await shortCut(bytes)) taken.push(bytes);
  }
  expect(sound.filter((bytes) => !taken.includes(bytes))).toEqual([]);
  for (const bytes of taken) {
    // One more line end changes nothing, but is not standard.
    expect(plainly(await shortCut(bytes))).toEqual(plainly(await read(Buffer.concat([bytes, Buffer.from('\n')]))));
  }
}

const { root, intermediate, leaf } = makeChain();

test('the short cut for standard certificates gives what the whole reader gives', () =>
  expectSameReadings(
    readStandardPem,
    [leaf.pem, bundle(leaf, intermediate, root)],
    bundle(leaf, intermediate).repeat(300),
  ));

test('so does the short cut for a standard CRL', () => {
  const crlOf = (size: number) =>
    makeCrl(root, { revoked: Array.from({ length: size }, (_, at) => ({ serial: (0x1000 + at).toString(16) })) }).pem;
  return expectSameReadings(readStandardCrl, [0, 1, 2, 3, 4].map(crlOf), crlOf(5000));
});
