import type { ObjectKind } from '../model/object';

/** As they stand in the middle of a sentence. */
export const KIND_NAMES: Record<ObjectKind, string> = {
  certificate: 'certificate',
  csr: 'certificate request',
  crl: 'CRL',
  'private-key': 'private key',
  'public-key': 'public key',
  'ocsp-request': 'OCSP request',
  'ocsp-response': 'OCSP response',
  'ssh-certificate': 'SSH certificate',
  parameters: 'parameters',
  secret: 'secret',
  asn1: 'ASN.1 data',
};
