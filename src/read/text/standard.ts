import { Asn1 } from '../../asn1/reader';
import { toLatin1 } from '../../base/bytes';
import { orUndefined } from '../../base/error';
import { Certificate } from '../../model/certificate';
import type { Entry, Reading } from '../entry';
import { isStandardBody } from './pem';

const END_LINE = '-----END CERTIFICATE-----';
const BLOCK =
  /-----BEGIN CERTIFICATE-----(\n(?:[A-Za-z\d+/]{64}\n)*(?:[A-Za-z\d+/]{2,63}={0,2}\n)?)-----END CERTIFICATE-----\n/y;
/** Enough for a chain. A larger file needs a budget, and a way to cancel. */
const MOST_BYTES = 16_384;

/** A short cut, to the same reading, for what a scan mostly meets: sound certificates exactly as OpenSSL writes them. */
export function readStandardPem(bytes: Uint8Array): Reading | undefined {
  if (bytes[0] !== 0x2d || bytes.length > MOST_BYTES) return undefined;
  const text = toLatin1(bytes);
  const carrier = { range: { start: 0, end: text.length - 1 }, base64Layers: 0, commentedOut: false };
  const entries: Entry[] = [];
  for (let [start, line] = [0, 0]; start < text.length; start = BLOCK.lastIndex) {
    BLOCK.lastIndex = start;
    const body = BLOCK.exec(text)?.[1] ?? '';
    const der = Buffer.from(body, 'base64');
    const content = isStandardBody(body, der) && orUndefined(() => new Certificate(Asn1.whole(der)));
    if (!content) return undefined;
    const to = { line: line + 1 + Math.ceil(der.length / 48), character: END_LINE.length };
    const span = { start, end: BLOCK.lastIndex - 1, from: { line, character: 0 }, to };
    entries.push({ content, place: { span }, carrier });
    line = to.line + 1;
  }
  return { entries, remarks: [], text, format: 'PEM' };
}
