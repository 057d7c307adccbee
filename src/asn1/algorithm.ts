import type { Asn1 } from './reader';
import { sharing } from './shared';
import { readOid } from './values';

/** AlgorithmIdentifier, RFC 5280 section 4.1.1.2. */
export interface Algorithm {
  readonly oid: string;
  readonly parameters: Asn1 | undefined;
  readonly der: Uint8Array;
}

export const readAlgorithm = sharing((element): Algorithm => {
  const fields = element.fields();
  return { oid: readOid(fields.next()), parameters: fields.optional(), der: element.raw };
});
