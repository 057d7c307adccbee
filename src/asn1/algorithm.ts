import type { Asn1 } from './reader';
import { readOid } from './values';

/** AlgorithmIdentifier, RFC 5280 section 4.1.1.2. */
export interface Algorithm {
  readonly oid: string;
  readonly parameters: Asn1 | undefined;
  readonly der: Uint8Array;
}

export function readAlgorithm(element: Asn1): Algorithm {
  const fields = element.fields();
  return { oid: readOid(fields.next()), parameters: fields.optional(), der: element.raw };
}
