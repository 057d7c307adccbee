import { oidName } from '../../asn1/oid-names';
import type { Asn1 } from '../../asn1/reader';
import { Tag } from '../../asn1/tags';
import { isString, readInteger, readString } from '../../asn1/values';
import { withColons } from '../../base/bytes';
import { orUndefined } from '../../base/error';
import { plural } from '../../base/text';
import { isoTime } from '../../base/time';
import type { Subtree } from '../../model/extensions/constraints';
import type { ExtensionName, ExtensionValue, KeyUsage } from '../../model/extensions/decoders';
import type { AccessDescription } from '../../model/extensions/issuer';
import type { DistributionPoint, DistributionPointName } from '../../model/extensions/revocation';
import { generalNameText } from '../../model/general-name';
import { rdnText } from '../../model/name';
import { asn1Fields } from '../asn1-fields';
import { reasonText } from '../crl-entries';
import type { Field } from '../view';
import { type FieldOptions, hexField, type MaybeField, oidField, present, serialField } from './common';
import { generalNameField, namesContent } from './names';

/** What an extension says; its label is the name of its OID. */
export type ExtensionContent = Omit<Field, 'label'>;

const KEY_USAGE_NAMES: Record<KeyUsage, string> = {
  digitalSignature: 'Digital signature',
  nonRepudiation: 'Non-repudiation',
  keyEncipherment: 'Key encipherment',
  dataEncipherment: 'Data encipherment',
  keyAgreement: 'Key agreement',
  keyCertSign: 'Certificate signing',
  cRLSign: 'CRL signing',
  encipherOnly: 'Encipher only',
  decipherOnly: 'Decipher only',
};

/** RFC 7633 names a feature by the number of its TLS extension. */
const TLS_FEATURES: Partial<Record<number, string>> = { 5: 'OCSP must-staple', 17: 'OCSP must-staple, version 2' };

type Views = { [N in ExtensionName]: (value: ExtensionValue<N>, options: FieldOptions) => ExtensionContent };

export const STANDARD_EXTENSIONS: Views = {
  subjectKeyIdentifier: (hex) => ({ value: withColons(hex), code: true }),
  keyUsage: (usages) => ({ value: usages.map((usage) => KEY_USAGE_NAMES[usage]).join(', ') || 'None' }),
  extendedKeyUsage: (oids) => summarised(oids.map((oid) => oidField('Usage', oid))),
  subjectAltName: namesContent,
  issuerAltName: namesContent,
  certificateIssuer: namesContent,
  basicConstraints: ({ isCa, pathLength }) => ({
    value: `${isCa ? 'CA' : 'Not a CA'}${pathLength === undefined ? '' : `, path length ${pathLength}`}`,
  }),
  authorityKeyIdentifier: ({ keyId, issuer = [], serial }, options) => {
    const byIssuer = present([
      ...issuer.map((name) => generalNameField(name, options)),
      !!serial && serialField(serial),
    ]);
    if (!keyId) return { children: byIssuer };
    const id = hexField('Key identifier', keyId);
    return { value: id.value, code: true, children: byIssuer.length ? [id, ...byIssuer] : undefined };
  },
  authorityInfoAccess: accessContent,
  subjectInfoAccess: accessContent,
  crlDistributionPoints: pointsContent,
  freshestCrl: pointsContent,
  nameConstraints: ({ permitted, excluded }, options) => ({
    value: `${permitted?.length ?? 0} permitted, ${excluded?.length ?? 0} excluded`,
    children: present([subtreesField('Permitted', permitted, options), subtreesField('Excluded', excluded, options)]),
  }),
  certificatePolicies: (policies) =>
    summarised(
      policies.map(({ oid, qualifiers }) => ({ ...oidField('Policy', oid), children: qualifiers.map(qualifierField) })),
    ),
  policyMappings: (mappings) =>
    summarised(
      mappings.map(({ issuerPolicy, subjectPolicy }) => ({
        label: 'Mapping',
        value: `${oidName(issuerPolicy)} → ${oidName(subjectPolicy)}`,
      })),
    ),
  policyConstraints: ({ requireExplicitPolicy, inhibitPolicyMapping }) => ({
    children: present([
      requireExplicitPolicy !== undefined && {
        label: 'Require an explicit policy',
        value: after(requireExplicitPolicy),
      },
      inhibitPolicyMapping !== undefined && { label: 'Inhibit policy mapping', value: after(inhibitPolicyMapping) },
    ]),
  }),
  inhibitAnyPolicy: (count) => ({ value: after(count) }),
  tlsFeature: (features) => ({
    value: features.map((feature) => TLS_FEATURES[feature] ?? `TLS extension ${feature}`).join(', '),
  }),
  ocspNoCheck: () => ({ value: 'Its own revocation is not checked' }),
  crlNumber: (number) => ({ value: String(number) }),
  deltaCrlIndicator: (base) => ({ value: `Changes since CRL ${base}` }),
  reasonCode: (reason) => ({ value: reasonText(reason) }),
  invalidityDate: (time) => ({ value: isoTime(time), time }),
  issuingDistributionPoint: (point, options) =>
    summarised(
      present([
        ...pointNameFields(point.name, options),
        point.onlyUserCertificates && { label: 'Scope', value: 'Only end-entity certificates' },
        point.onlyCaCertificates && { label: 'Scope', value: 'Only CA certificates' },
        point.onlyAttributeCertificates && { label: 'Scope', value: 'Only attribute certificates' },
        point.onlySomeReasons && { label: 'Only for reasons', value: point.onlySomeReasons.map(reasonText).join(', ') },
        point.indirect && { label: 'Indirect', value: 'Lists certificates of other issuers too' },
      ]),
    ),
};

/** Children, under a line that gives their values. */
export function summarised(children: Field[]): ExtensionContent {
  return { value: children.flatMap(({ value }) => value ?? []).join(', '), children };
}

function after(count: number): string {
  return count ? `After ${plural(count, 'more certificate')}` : 'From the next certificate on';
}

function accessContent(descriptions: AccessDescription[]): ExtensionContent {
  return summarised(
    descriptions.map(({ method, location }) => ({ label: oidName(method), value: generalNameText(location) })),
  );
}

function pointNameFields(name: DistributionPointName | undefined, options: FieldOptions): Field[] {
  if (!name) return [];
  if ('fullName' in name) return name.fullName.map((full) => generalNameField(full, options));
  return [{ label: 'Relative to the issuer', value: rdnText(name.relativeName) }];
}

function pointsContent(points: DistributionPoint[], options: FieldOptions): ExtensionContent {
  return summarised(
    points.flatMap(({ name, reasons, crlIssuer }) => {
      const names = pointNameFields(name, options);
      if (!reasons && !crlIssuer) return names;
      const limits = present([
        reasons && { label: 'Only for reasons', value: reasons.map(reasonText).join(', ') },
        crlIssuer && { label: 'CRL issuer', ...namesContent(crlIssuer, options) },
      ]);
      return { label: 'Distribution point', value: names[0]?.value, children: [...names, ...limits] };
    }),
  );
}

function subtreesField(label: string, subtrees: Subtree[] | undefined, options: FieldOptions): MaybeField {
  const bases = subtrees?.map(({ base }) => base);
  return bases && { label, ...namesContent(bases, options) };
}

function qualifierField({ oid, value }: { oid: string; value: Asn1 }): Field {
  const label = oidName(oid);
  const text = orUndefined(() => (isString(value) ? readString(value) : noticeText(value)));
  return text === undefined ? { label, children: asn1Fields(value.raw) } : { label, value: text };
}

/** UserNotice, RFC 5280 section 4.2.1.4. */
function noticeText(notice: Asn1): string {
  const fields = notice.fields();
  const reference = fields.optional(Tag.sequence)?.fields();
  const text = fields.optional();
  const organization = reference && readString(reference.next());
  const numbers = reference?.next().items() ?? [];
  const cited = reference && `${organization}, notice ${numbers.map((number) => readInteger(number)).join(', ')}`;
  return [text && readString(text), cited].filter(Boolean).join(' · ');
}
