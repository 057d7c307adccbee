import type { Asn1 } from '../../asn1/reader';
import { readOid } from '../../asn1/values';

export interface Policy {
  oid: string;
  /** Left undecoded: no verdict depends on them. */
  qualifiers: { oid: string; value: Asn1 }[];
}

export function readPolicies(element: Asn1): Policy[] {
  return element.items().map((policy) => {
    const fields = policy.fields();
    const oid = readOid(fields.next());
    const qualifiers = (fields.optional()?.items() ?? []).map((qualifier) => {
      const parts = qualifier.fields();
      return { oid: readOid(parts.next()), value: parts.next() };
    });
    fields.finish();
    return { oid, qualifiers };
  });
}

export interface PolicyMapping {
  issuerPolicy: string;
  subjectPolicy: string;
}

export function readPolicyMappings(element: Asn1): PolicyMapping[] {
  return element.items().map((mapping) => {
    const fields = mapping.fields();
    return { issuerPolicy: readOid(fields.next()), subjectPolicy: readOid(fields.next()) };
  });
}
