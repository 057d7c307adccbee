import { Lines } from '../base/text';
import { readBinary } from './binary';
import type { Entry, Reading, ReadOptions } from './entry';
import { decodeText } from './text/decode';

/** Finds every object in a file, by its content. Bad input gives `unreadable` entries; only cancelling throws. */
export async function read(bytes: Uint8Array, options: ReadOptions = {}): Promise<Reading> {
  const text = decodeText(bytes);
  if (text === undefined) return (await readBinary(bytes, options)) ?? { entries: [], remarks: [], format: 'Binary' };
  const lines = new Lines(text);
  const carrier = { range: { start: 0, end: text.length }, base64Layers: 0 };
  const entries: Entry[] = [];
  for (const block of text.matchAll(/-----BEGIN ([A-Z0-9 ]+)-----([^-]*)-----END \1-----/g)) {
    const span = lines.spanOf({ start: block.index, end: block.index + block[0].length });
    const found = await readBinary(Buffer.from(block[2] ?? '', 'base64'), options, block[1]);
    for (const entry of found?.entries ?? []) entries.push({ ...entry, carrier, place: { ...entry.place, span } });
  }
  return { entries, remarks: [], format: entries.length ? 'PEM' : 'Text', text };
}
