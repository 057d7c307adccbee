import { isoTime } from '../../base/time';
import type { Check } from '../../catalog/checks';

export function checkJson({ endpoint, at, failure, handshakeMs, sha256, label, notAfter }: Check): object {
  const end = notAfter === undefined ? undefined : isoTime(notAfter);
  return { endpoint, at: isoTime(at), failure, handshakeMs, sha256, name: label, notAfter: end };
}
