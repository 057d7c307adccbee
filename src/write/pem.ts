import type { Certificate } from '../model/certificate';
import type { Crl } from '../model/crl';
import { toPem } from '../model/pem';
import type { PublicKey } from '../model/public-key';
import type { Request } from '../model/request';

const LABELS = { certificate: 'CERTIFICATE', csr: 'CERTIFICATE REQUEST', crl: 'X509 CRL', 'public-key': 'PUBLIC KEY' };

export type PublicObject = Certificate | Request | Crl | PublicKey;

export function pemOf(objects: readonly PublicObject[]): string {
  return objects.map(({ kind, der }) => toPem(LABELS[kind], der)).join('');
}
