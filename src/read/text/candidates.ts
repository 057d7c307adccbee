import { base64PayloadAt } from './base64';
import { hexPayloadAt } from './hex';
import type { Payload } from './payload';

/** A place where base64 or hex starts that may encode an object. */
export interface Candidate {
  readonly start: number;
  readonly notation: 'base64' | 'hex';
  readonly payload: Payload;
}

/** Shorter than any line that a tool writes, and longer than nearly every name in a program. */
const SHORTEST_RUN = 40;

/** Base64, base64url, and the backslash of their escapes. */
const IN_RUN = Uint8Array.from({ length: 128 }, (_, code) => Number(/[\w+/\\-]/.test(String.fromCharCode(code))));

/** Starts that need no long run: of DER as spaced hex, decimals, escapes or base64, and of PEM as hex. */
const SIGN = /30(?:[:, \t-]?|, ?(?:\(byte\) ?)?0x|\\x)8[1-3]|48, ?(?:130|-126),|0\\x82|MII[A-Z]|2d(?:(?:, 0x| )2d){4}/g;

/** Finds candidates in order, looking at each character of the text at most a few times. */
export class Candidates {
  /** Where the next sign is. */
  private sign = -1;
  /** The last search for a run. It holds for as long as a sign comes before what it found. */
  private searched: { run: Candidate | undefined; limit: number } | undefined;

  constructor(private readonly text: string) {}

  /** The first that starts in `from` to `limit`. */
  next(from: number, limit = this.text.length): Candidate | undefined {
    // A text that is nothing but one value may be wrapped at any width.
    const opening = from === 0 ? this.text.search(/\S/) : -1;
    const whole = opening >= 0 && opening < limit ? candidateAt(this.text, opening) : undefined;
    if (whole) return whole;
    if (this.searched?.limit !== limit || (this.searched.run?.start ?? limit) < from) {
      this.searched = { run: this.nextRun(from, limit), limit };
    }
    const { run } = this.searched;
    return this.nextSigned(from, run?.start ?? limit) ?? run;
  }

  /** Tests the last character of a window and works backwards, so most characters are never looked at. */
  private nextRun(from: number, limit: number): Candidate | undefined {
    const { text } = this;
    let start = from;
    while (start + SHORTEST_RUN <= limit) {
      let at = start + SHORTEST_RUN - 1;
      while (at >= start && inRun(text, at)) at--;
      if (at >= start) {
        start = at + 1;
        continue;
      }
      const escapes = /^(?:\\+[nrt]|\\+(?=[^/ux])|-(?=LS0t))*/.exec(text.slice(start, start + 20))?.[0].length ?? 0;
      const candidate = candidateAt(text, start + escapes);
      if (candidate && (candidate.payload.kind !== 'der' || candidate.payload.familiar)) return candidate;
      for (start += SHORTEST_RUN; start < limit && inRun(text, start);) start++;
    }
    return undefined;
  }

  private nextSigned(from: number, limit: number): Candidate | undefined {
    for (let after = from; ; after = this.sign + 1) {
      if (this.sign < after) {
        SIGN.lastIndex = after;
        this.sign = SIGN.exec(this.text)?.index ?? Infinity;
      }
      if (this.sign >= limit) return undefined;
      const start = this.sign - (this.text[this.sign - 1] === 'x' ? 2 : 0);
      const notation = this.text[start] === 'M' ? 'base64' : 'hex';
      const payload = start >= from && (notation === 'hex' ? hexPayloadAt : base64PayloadAt)(this.text, start);
      if (payload && (payload.kind !== 'der' || payload.familiar)) return { start, notation, payload };
    }
  }
}

function inRun(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return code < 128 && IN_RUN[code] === 1;
}

function candidateAt(text: string, start: number): Candidate | undefined {
  const hex = /^(?:0x|\\x)?[\da-f]{2}[\da-f\s:,\\x-]{14}/i.test(text.slice(start, start + 18));
  const payload = hex ? hexPayloadAt(text, start) : base64PayloadAt(text, start);
  return payload && { start, notation: hex ? 'hex' : 'base64', payload };
}
