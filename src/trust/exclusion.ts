import { hexDigest } from '../crypto/digest';
import type { Certificate } from '../model/certificate';

type Test = (certificate: Certificate, pattern: string) => boolean;

/** Too few digits would match by chance. */
const FINGERPRINT = /^[\da-f]{8,}$/;

const bareHex = (text: string): string => text.replace(/^0x|[:\s]/g, '');

const TESTS: Record<string, Test> = {
  name: ({ subject, label }, pattern) =>
    [label, subject.toString(), subject.toString('openssl')].some((name) => fits(name.toLowerCase(), pattern)),
  fingerprint({ sha256, der }, pattern) {
    const start = bareHex(pattern).replace(/\*$/, '');
    return FINGERPRINT.test(start) && [sha256, hexDigest('sha1', der)].some((digits) => digits.startsWith(start));
  },
  serial({ serial }, pattern) {
    const unpadded = (digits: string): string => digits.replace(/^0+(?=.)/, '');
    return fits(serial, bareHex(pattern)) || unpadded(serial) === unpadded(bareHex(pattern));
  },
};

/**
 * Whether a pattern names a certificate: by its name or serial number, where `*` stands for anything, or by the start of
 * a fingerprint. `name:`, `serial:` or `fingerprint:` before it says which is meant. Case does not count.
 */
export function isNamedBy(certificate: Certificate, text: string): boolean {
  const [, kind = '', pattern = ''] = /^(?:(name|fingerprint|serial):)?(.*)$/s.exec(text.trim().toLowerCase()) ?? [];
  return (TESTS[kind] ? [TESTS[kind]] : Object.values(TESTS)).some((test) => test(certificate, pattern));
}

function fits(text: string, pattern: string): boolean {
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return text === first;
  let at = first.length;
  for (const part of middle) {
    at = text.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return text.startsWith(first) && text.slice(at).endsWith(last);
}
