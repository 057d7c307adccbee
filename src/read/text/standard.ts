import { Asn1 } from '../../asn1/reader';
import { asBuffer, toLatin1 } from '../../base/bytes';
import { orUndefined } from '../../base/error';
import { Certificate } from '../../model/certificate';
import { Budget } from '../budget';
import type { Entry, Reading } from '../entry';
import { isStandardBody } from './pem';

const BEGIN_LINE = '-----BEGIN CERTIFICATE-----\n';
const END_LINE = '-----END CERTIFICATE-----';
const BLOCK =
  /-----BEGIN CERTIFICATE-----(\n(?:[A-Za-z\d+/]{64}\n){0,1000}(?:[A-Za-z\d+/]{2,63}={0,2}\n)?)-----END CERTIFICATE-----\n/y;

/** A short cut, to the same reading, for what a scan mostly meets: sound certificates exactly as OpenSSL writes them. */
export async function readStandardPem(bytes: Uint8Array, signal?: AbortSignal): Promise<Reading | undefined> {
  if (asBuffer(bytes).toString('latin1', 0, BEGIN_LINE.length) !== BEGIN_LINE) return undefined;
  const budget = new Budget(signal);
  const text = toLatin1(bytes);
  const carrier = { range: { start: 0, end: text.length - 1 }, base64Layers: 0, commentedOut: false };
  const entries: Entry[] = [];
  for (let start = 0, line = 0, next = 0; start < text.length; start = next) {
    await budget.step();
    BLOCK.lastIndex = start;
    const body = BLOCK.exec(text)?.[1] ?? '';
    next = BLOCK.lastIndex;
    const der = Buffer.from(body, 'base64');
    const content = isStandardBody(body, der) && orUndefined(() => new Certificate(Asn1.whole(der)));
    if (!content) return undefined;
    const to = { line: line + 1 + Math.ceil(der.length / 48), character: END_LINE.length };
    const span = { start, end: next - 1, from: { line, character: 0 }, to };
    entries.push({ content, place: { span }, carrier });
    line = to.line + 1;
  }
  return { entries, remarks: [], text, format: 'PEM' };
}
