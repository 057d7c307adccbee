// Each limit from just past it, through the command, with a cap on memory that reading the whole would break.
import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { LIMITS } from '../../../src/base/limits';
import { read } from '../../../src/read/read';
import { capped, makeLeaf, scratchFile } from '../../support';
import { base64, contents, expected, readAny } from './helpers';

const leaf = makeLeaf();
const MIB = 1024 * 1024;

const inspectCapped = async (path, megabytes) => (await capped(['inspect', path], { megabytes })).said;
const refusalOf = (content, megabytes?) => inspectCapped(scratchFile('file', content), megabytes);

test('a file past 256 MiB is refused unread', async () => {
  const path = scratchFile('large.pem', leaf.pem);
  truncateSync(path, LIMITS.fileBytes + 1);
  expect(await inspectCapped(path, 240)).toMatch(/256 MiB/);
});

test('archives may be three deep, and not four', async () => {
  const nested = (depth) => (depth ? zipSync({ [`${depth}`]: nested(depth - 1) }) : leaf.der);
  expect(contents(await readAny(nested(3)))).toEqual(expected(leaf));
  expect(await refusalOf(nested(4))).toMatch(/nested more than 3 deep/);
  expect(contents(await readAny(base64(gzipSync(base64(nested(3))))))).toEqual(['limit']);
});

test('archives may have 100,000 members between them, and no more', async () => {
  const empty = Array.from({ length: LIMITS.archiveMembers / 4 - 1 }, (_, index) => [index, new Uint8Array()]);
  const quarter = zipSync(Object.fromEntries(empty), { level: 0 });
  const quarters = { a: quarter, b: quarter, c: quarter, d: quarter };
  expect(contents(await readAny(zipSync(quarters, { level: 0 })))).toEqual([]);
  expect(await refusalOf(zipSync({ ...quarters, e: leaf.der }, { level: 0 }))).toMatch(/more than 100,000 members/);
});

test('a gzip that unpacks past 256 MiB is refused, as is one a hundred times larger', async () => {
  const mebibyte = gzipSync(Buffer.alloc(MIB));
  const packed = (mebibytes) => Buffer.concat([...Array(mebibytes).fill(mebibyte), gzipSync('x')]);
  expect(await refusalOf(packed(256), 600)).toMatch(/unpacks to more than 256 MiB/);
  expect(await refusalOf(packed(25_600), 600)).toMatch(/unpacks to more than 256 MiB/);
});

test('a zip is refused by the size that it declares, and a member is held to that', async () => {
  function declaring(size) {
    const zip = Buffer.from(zipSync({ 'a.pem': Buffer.alloc(MIB) }));
    zip.writeUInt32LE(size, zip.indexOf('PK\x01\x02') + 24);
    return zip;
  }
  expect(await refusalOf(declaring(LIMITS.archiveBytes + 1))).toMatch(/unpacks to more than 256 MiB/);
  await expect(readAny(declaring(MIB - 1))).resolves.toHaveProperty(
    'entries.0.content.message',
    expect.stringMatching(/more than it declares/),
  );
});

test('too many parts are refused', async () => {
  expect(await refusalOf('-----BEGIN CERTIFICATE-----\n'.repeat(LIMITS.parts + 1))).toMatch(/more than 250,000 parts/);
  const head = Buffer.from('308006092a864886f70d010702a080308002010131003000a080', 'hex');
  const list = Buffer.alloc(2 * (LIMITS.parts + 1), '3000', 'hex');
  expect(await refusalOf(Buffer.concat([head, list, Buffer.from('00003100000000000000', 'hex')]))).toMatch(
    /250,000 items/,
  );
});

test.each([
  ['blocks', leaf.pem],
  ['values', `a: ${base64(leaf.der)}\n`],
])('reading many %s can be cancelled', async (_, part) => {
  const controller = new AbortController();
  const reading = read(Buffer.from(part.repeat(5000)), { signal: controller.signal });
  setImmediate(() => controller.abort());
  await expect(reading).rejects.toMatchObject({ code: 'cancelled' });
});
