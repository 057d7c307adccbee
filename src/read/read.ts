import { CertscopeError, throwIfCancelled } from '../base/error';
import { LIMITS, mebibytes } from '../base/limits';
import { archiveKindOf } from './archive/kinds';
import { Budget } from './budget';
import { unreadable } from './der/failure';
import type { Content, Reading, ReadOptions } from './entry';
import { recogniseForeign } from './foreign';
import { readBytes, readMishandled, readMixed } from './text/buried';
import { decode } from './text/decode';
import { readText } from './text/read-text';
import { readStandardPem } from './text/standard';
import { readStandardCrl } from './text/standard-crl';

export { mayHoldObjects } from './sniff';
export { decodeText } from './text/decode';

/** Finds every object in a file, by its content. Bad input gives `unreadable` entries; only cancelling throws. */
export async function read(bytes: Uint8Array, options: ReadOptions = {}): Promise<Reading> {
  try {
    if (bytes.length > LIMITS.fileBytes)
      throw new CertscopeError('limit', `it is larger than ${mebibytes(LIMITS.fileBytes)}`);
    const standard = (await readStandardPem(bytes, options.signal)) ?? readStandardCrl(bytes);
    return standard ?? (await readWithin(bytes, { ...options, budget: new Budget(options.signal) }, 0));
  } catch (error) {
    return only(unreadable('file', error), { format: 'Binary' });
  }
}

/** `archives` counts those that the bytes lie in. */
async function readWithin(
  bytes: Uint8Array,
  options: ReadOptions & { budget: Budget },
  archives: number,
): Promise<Reading> {
  throwIfCancelled(options.signal);
  const kind = archiveKindOf(bytes);
  const depth = kind ? archives + 1 : archives;
  const readInner = (inner: Uint8Array): Promise<Reading> => readWithin(inner, options, depth);
  if (kind) {
    const { readArchive } = await import('./archive/archive');
    return readArchive(bytes, kind, { depth, budget: options.budget, readInner });
  }

  const decoded = decode(bytes);
  const reading = decoded
    ? ((await readMixed(bytes, decoded.text, { options, readInner })) ?? (await readText(decoded, options, readInner)))
    : await readBytes(bytes, { options, readInner });
  if (reading?.entries.length) return reading;
  const mishandled = await readMishandled(bytes, decoded?.text, options);
  if (mishandled) return mishandled;
  const empty = { entries: [], remarks: [], format: decoded ? 'Text' : 'Binary', text: decoded?.text };
  const foreign = recogniseForeign(decoded?.text ?? bytes);
  return foreign ? only(foreign, empty) : empty;
}

function only(content: Content, { format, text }: Pick<Reading, 'format' | 'text'>): Reading {
  return { entries: [{ content, place: {} }], remarks: [], format, text };
}
