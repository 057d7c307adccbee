import { expect } from 'vitest';
import { alarmsIn, AUTHORITIES, unmarked } from './helpers';

/** Checks that Problems has a finding on each line that is marked with its rule, and no other. */
export async function expectMarked(marked, options = {}) {
  const { files, marks } = unmarked(marked);
  expect(await alarmsIn({ ...AUTHORITIES, ...files }, options)).toEqual(
    marks.map(({ name, at }) => `${name} ${at}`).sort(),
  );
}
