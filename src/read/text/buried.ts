import { asBuffer, toLatin1 } from '../../base/bytes';
import { isObject, type ReadInner, type Reading, type ReadOptions, type Remark } from '../entry';
import { readText } from './read-text';

// PEM in bytes that no editor shows as that text, so its objects have no spans.

const BEGIN = '-----BEGIN';
const WIDE_BEGIN = Buffer.from(BEGIN, 'utf16le');

/** A file that PowerShell wrote, joined to one in UTF-8. Either encoding alone would hide the other's blocks. */
export async function readMixed(
  bytes: Uint8Array,
  options: ReadOptions,
  readInner: ReadInner,
): Promise<Reading | undefined> {
  const buffer = asBuffer(bytes);
  if (!buffer.includes(0) || !buffer.includes(WIDE_BEGIN) || !buffer.includes(BEGIN)) return undefined;
  const narrow = Buffer.alloc(bytes.length);
  let length = 0;
  for (const byte of bytes) if (byte > 0 && byte < 0xfe) narrow[length++] = byte;
  const reading = await readBuried(narrow.subarray(0, length), options, readInner);
  const message =
    'The file is partly UTF-8 and partly UTF-16, whose blocks OpenSSL and nginx do not read. Save each part as UTF-8, and join them again.';
  const remark: Remark = { rule: 'pem-portability', message, place: {} };
  return { ...reading, format: 'PEM', remarks: [remark] };
}

/** A program, a firmware image or a database. Its other BEGIN lines are the constants of a parser, and no damage. */
export async function readStrings(
  bytes: Uint8Array,
  options: ReadOptions,
  readInner: ReadInner,
): Promise<Reading | undefined> {
  if (!asBuffer(bytes).includes(BEGIN)) return undefined;
  const reading = (await readMixed(bytes, options, readInner)) ?? (await readBuried(bytes, options, readInner));
  return {
    ...reading,
    entries: reading.entries.filter(({ content }) => isObject(content) || content.kind === 'locked'),
  };
}

async function readBuried(bytes: Uint8Array, options: ReadOptions, readInner: ReadInner): Promise<Reading> {
  const { entries } = await readText({ text: toLatin1(bytes), encoding: 'Latin-1' }, options, readInner);
  const placeless = entries.map((entry) => ({ ...entry, place: { ...entry.place, span: undefined } }));
  return { entries: placeless, remarks: [], format: 'Binary' };
}
