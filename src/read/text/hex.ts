import type { TextRange } from '../../base/text';
import { linePrefix } from './blocks';
import { type Payload, payloadOf } from './payload';

/** Whole bytes, after what separates them in dumps and in arrays: `30:82`, `30 82`, `0x30, 0x82`, `\x30\x82`. */
const GROUP = /[\s:,"'+-]{0,200}(?:\\\r?\n\s{0,200})?(?:\(byte\) ?)?(?:0x|\\x)?((?:[\da-f]{2})+)(?![g-z])/iy;
/** The offset that starts the first line of xxd, hexdump, od or `openssl -hexdump`. */
const FIRST_OFFSET = /^\s*0{4,8}(?::| -)? +$/;
/** The bytes of such a line, and then its column of characters and the offset of the next line. */
const DUMP_LINE = /((?:[ -]{0,2}[\da-f]{2}){1,16})(?:.{0,100}\r?\n *[\da-f]{4,8}(?::| -)? +)?/iy;

export function hexAt(text: string, start: number, mostBytes = Infinity): TextRange & { bytes: Buffer } {
  const groups: string[] = [];
  let [end, count] = [start, 0];
  const pattern = FIRST_OFFSET.test(linePrefix(text, start)) ? DUMP_LINE : GROUP;
  while (count < mostBytes * 2) {
    pattern.lastIndex = end;
    const digits = pattern.exec(text)?.[1]?.replace(/[ -]/g, '');
    if (!digits) break;
    groups.push(digits);
    count += digits.length;
    end = pattern.lastIndex;
  }
  return { start, end, bytes: Buffer.from(groups.join(''), 'hex') };
}

export function hexPayloadAt(text: string, start: number): Payload | undefined {
  return payloadOf(hexAt(text.slice(0, start + 400), start, 30).bytes.subarray(0, 30));
}
