import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { mayHoldObjects } from '../../../src/read/read';
import { bundle, makeChain, run } from '../../support';
import { damagedCopies, SEEDED } from '../stores/survival';
import { EMBEDDED, ENCODED, SAVED } from './forms';
import { base64, contents, expected, readAny, wrapped } from './helpers';

const { root, intermediate, leaf } = makeChain();
const all = bundle(leaf, intermediate, leaf.key);

test('PEM comes back from any width, margin, line end, encoding and surrounding text', () => {
  const layout = fc.record({
    picks: fc.array(fc.constantFrom(0, 1, 2), { minLength: 1, maxLength: 4 }),
    width: fc.integer({ min: 1, max: 200 }),
    margin: fc.constantFrom('', ' ', '\t', '      ', '> ', '# ', '// '),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r', ' \n'),
    encoding: fc.constantFrom('utf8', 'utf16le'),
    note: fc.string({ unit: 'grapheme', maxLength: 30 }),
  });
  const property = fc.asyncProperty(layout, async ({ picks, width, margin, lineEnd, encoding, note }) => {
    const certificates = picks.map((pick) => [root, intermediate, leaf][pick]);
    const blocks = certificates.map(
      ({ der }) => `${note}\n-----BEGIN CERTIFICATE-----\n${wrapped(base64(der), width)}\n-----END CERTIFICATE-----`,
    );
    const text = margin + blocks.join('\n').replaceAll('\n', lineEnd + margin);
    const reading = await readAny(Buffer.from(`\ufeff${text}`, encoding as BufferEncoding));
    expect(contents(reading)).toEqual(expected(...certificates));
    for (const { place } of reading.entries)
      expect(text.slice(place.span.start, place.span.end)).toMatch(/^-+BEGIN[^]*E-{5}$/);
  });
  return fc.assert(property, SEEDED);
});

test('a PEM file that is cut anywhere in its base64 is never passed in silence', () => {
  const property = fc.asyncProperty(fc.integer({ min: 70, max: leaf.pem.length - 28 }), async (length) => {
    const reading = await readAny(intermediate.pem + leaf.pem.slice(0, length));
    expect([...contents(reading), ...reading.remarks.map(({ rule }) => rule)].at(-1)).toMatch(/^(damaged|malformed)$/);
  });
  return fc.assert(property, SEEDED);
});

describe('truncation and mutation give a result or a named error', () => {
  const tar = run('tar', ['-cf', '-', '--blocking-factor=1', '-P', leaf.path]).bytes;
  const zip = zipSync({ 'a.pem': Buffer.from(all), 'b.zip': zipSync({ 'c.der': leaf.der }) });
  test.each([
    ['saved PEM', Object.values(SAVED).map((write) => write(all))],
    ['embedded PEM', Object.values(EMBEDDED).map((write) => write(all))],
    ['encoded DER', Object.values(ENCODED).map((write) => write(leaf.der))],
    ['archives', [tar, gzipSync(tar), zip]],
  ])('%s', (_, samples) => {
    const copies = fc.oneof(...samples.map((sample) => damagedCopies(Buffer.from(sample))));
    const property = fc.asyncProperty(copies, async (copy: Buffer) => {
      const { entries, format, text = '' } = await readAny(copy);
      for (const { content, place } of entries) {
        if (content.kind === 'unreadable') expect(content.message).toMatch(/^The .+: .+\.$/);
        if (content.kind === 'certificate' && format !== 'Binary') expect(mayHoldObjects(copy)).toBe(true);
        expect(place.span?.end ?? 0).toBeLessThanOrEqual(text.length);
      }
    });
    return fc.assert(property, { ...SEEDED, numRuns: 500 });
  });
});
