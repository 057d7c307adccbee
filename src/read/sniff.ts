import { toLatin1 } from '../base/bytes';
import { archiveKindOf } from './archive/kinds';
import { Candidates } from './text/candidates';
import { decodeText, isPlainText } from './text/decode';

/** DER, DER after a text filter, a named curve, JKS, JCEKS and `openssh-key-v1`. */
const BINARY_START = /^(?:\x30|\x06|\xfe\xed|\xce\xce|\xef\xbf\xbd|\?{2}|\xc3[\xbe\x8e]|openssh-key)/;

/** A quick test with which a scan passes over most files. False means that `read` would find no object in them. */
export function mayHoldObjects(bytes: Uint8Array): boolean {
  if (archiveKindOf(bytes)) return true;
  // Every sign that is looked for is ASCII, so UTF-8 need not be decoded.
  const text = isPlainText(bytes) ? toLatin1(bytes) : decodeText(bytes);
  if (text === undefined) return BINARY_START.test(toLatin1(bytes.subarray(0, 16)));
  return hasBeginLine(text) || text.includes('kty') || new Candidates(text).next(0) !== undefined;
}

function hasBeginLine(text: string): boolean {
  for (let at = text.indexOf('BEGIN'); at >= 0; at = text.indexOf('BEGIN', at + 1)) {
    if (text[at - 1] === '-' || text[at - 2] === '-' || text.charCodeAt(at - 1) > 0x7f) return true;
  }
  return false;
}
