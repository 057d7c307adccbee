import type { Asn1 } from '../../asn1/reader';
import { Tag } from '../../asn1/tags';
import { readCount, readFlags, readInteger, readOctets, readOid, readTime } from '../../asn1/values';
import { toHex } from '../../base/bytes';
import { readGeneralNames } from '../general-name';
import { readBasicConstraints, readNameConstraints, readPolicyConstraints } from './constraints';
import { readAccessDescriptions, readAuthorityKeyIdentifier } from './issuer';
import { readPolicies, readPolicyMappings } from './policies';
import { readDistributionPoints, readIssuingDistributionPoint, readReason } from './revocation';

/** By their bit in RFC 5280 section 4.2.1.3. */
export const KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
  'encipherOnly',
  'decipherOnly',
] as const;

export type KeyUsage = (typeof KEY_USAGES)[number];

function decoder<T>(oid: string, read: (element: Asn1) => T): { oid: string; read: (element: Asn1) => T } {
  return { oid, read };
}

/** The extensions that a verdict can depend on. Those that are only shown are decoded in `report/`. */
export const DECODERS = {
  subjectKeyIdentifier: decoder('2.5.29.14', (element) => toHex(readOctets(element))),
  keyUsage: decoder('2.5.29.15', (element) => readFlags(element, KEY_USAGES)),
  subjectAltName: decoder('2.5.29.17', readGeneralNames),
  issuerAltName: decoder('2.5.29.18', readGeneralNames),
  basicConstraints: decoder('2.5.29.19', readBasicConstraints),
  crlNumber: decoder('2.5.29.20', readInteger),
  reasonCode: decoder('2.5.29.21', readReason),
  invalidityDate: decoder('2.5.29.24', readTime),
  deltaCrlIndicator: decoder('2.5.29.27', readInteger),
  issuingDistributionPoint: decoder('2.5.29.28', readIssuingDistributionPoint),
  certificateIssuer: decoder('2.5.29.29', readGeneralNames),
  nameConstraints: decoder('2.5.29.30', readNameConstraints),
  crlDistributionPoints: decoder('2.5.29.31', readDistributionPoints),
  certificatePolicies: decoder('2.5.29.32', readPolicies),
  policyMappings: decoder('2.5.29.33', readPolicyMappings),
  authorityKeyIdentifier: decoder('2.5.29.35', readAuthorityKeyIdentifier),
  policyConstraints: decoder('2.5.29.36', readPolicyConstraints),
  extendedKeyUsage: decoder('2.5.29.37', (element) => element.items().map((usage) => readOid(usage))),
  freshestCrl: decoder('2.5.29.46', readDistributionPoints),
  inhibitAnyPolicy: decoder('2.5.29.54', readCount),
  authorityInfoAccess: decoder('1.3.6.1.5.5.7.1.1', readAccessDescriptions),
  subjectInfoAccess: decoder('1.3.6.1.5.5.7.1.11', readAccessDescriptions),
  tlsFeature: decoder('1.3.6.1.5.5.7.1.24', (element) => element.items().map((feature) => readCount(feature))),
  ocspNoCheck: decoder('1.3.6.1.5.5.7.48.1.5', (element) => Boolean(element.expect(Tag.null))),
};

export type ExtensionName = keyof typeof DECODERS;
export type ExtensionValue<N extends ExtensionName> = ReturnType<(typeof DECODERS)[N]['read']>;
