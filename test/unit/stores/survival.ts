import fc from 'fast-check';
import { expect } from 'vitest';
import { readBinary } from '../../../src/read/binary';

export const SEEDED = { seed: 20261221, numRuns: 150 };

/** The bytes cut short, or with a few changed, added or removed. Half of the changes fall on the headers at the start. */
export function damagedCopies(bytes) {
  const offset = fc.oneof(fc.nat(Math.min(48, bytes.length - 1)), fc.nat(bytes.length - 1));
  const edit = fc.record({ at: offset, remove: fc.constantFrom(1, 1, 1, 0), add: fc.uint8Array({ maxLength: 1 }) });
  const apply = (copy, { at, remove, add }) => Buffer.concat([copy.subarray(0, at), add, copy.subarray(at + remove)]);
  return fc.oneof(
    { weight: 1, arbitrary: offset.map((length) => bytes.subarray(0, length)) },
    { weight: 4, arbitrary: fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => edits.reduce(apply, bytes)) },
  );
}

/** Reading never throws, and each failure is a sentence. */
export function survivesDamage(bytes, options = {}, label = undefined) {
  const property = fc.asyncProperty(damagedCopies(bytes), async (copy) => {
    const reading = await readBinary(copy, { ...options, cheapGuessesOnly: true }, label);
    if (label) expect(reading.entries.length).toBeGreaterThan(0);
    for (const { content } of reading?.entries ?? []) {
      if (content.kind === 'unreadable') expect(content.message).toMatch(/^The .+: .+\.$/);
    }
  });
  return fc.assert(property, SEEDED);
}
