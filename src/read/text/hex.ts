import type { TextRange } from '../../base/text';
import { type Payload, payloadOf } from './payload';

/** Whole bytes, after what separates them in dumps and in arrays: `30:82`, `30 82`, `0x30, 0x82`, `\x30\x82`. */
const GROUP = /[\s:,"'+-]{0,200}(?:\\\r?\n\s{0,200})?(?:0x|\\x)?((?:[\da-f]{2})+)(?![g-z])/iy;

export function hexAt(text: string, start: number, mostBytes = Infinity): TextRange & { bytes: Buffer } {
  const groups: string[] = [];
  let [end, count] = [start, 0];
  while (count < mostBytes * 2) {
    GROUP.lastIndex = end;
    const digits = GROUP.exec(text)?.[1];
    if (!digits) break;
    groups.push(digits);
    count += digits.length;
    end = GROUP.lastIndex;
  }
  return { start, end, bytes: Buffer.from(groups.join(''), 'hex') };
}

export function hexPayloadAt(text: string, start: number): Payload | undefined {
  return payloadOf(hexAt(text.slice(start, start + 160), 0, 30).bytes.subarray(0, 30));
}
