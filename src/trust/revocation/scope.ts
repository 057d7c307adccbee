// Which certificates a CRL speaks for: RFC 5280 section 6.3.3 (b) to (d).
import { toLatin1 } from '../../base/bytes';
import type { Certificate } from '../../model/certificate';
import type { Crl } from '../../model/crl';
import {
  type DistributionPoint,
  type DistributionPointName,
  REASON_FLAGS,
  type RevocationReason,
} from '../../model/extensions/revocation';
import type { GeneralName } from '../../model/general-name';
import { type Name, rdnKey } from '../../model/name';

/** The first flag is unused: a certificate is good once the other reasons are covered. */
export const ALL_REASONS = REASON_FLAGS.slice(1);

/** The reasons for which a CRL covers a certificate, or why it does not. Nothing for the CRL of an unrelated CA. */
export function scopeOf(crl: Crl, certificate: Certificate): readonly RevocationReason[] | string | undefined {
  const stated = certificate.extensions.get('crlDistributionPoints') ?? [];
  // Any certificate is also covered by a CRL that its issuer publishes under its own name.
  const implied = { name: undefined, reasons: undefined, crlIssuer: undefined };
  const points = [...stated, implied].filter(({ crlIssuer }) =>
    crlIssuer
      ? directoryNames(crlIssuer).some((name) => name.equals(crl.issuer))
      : crl.issuer.equals(certificate.issuer),
  );
  if (!points.length) return undefined;

  const scope = crl.extensions.get('issuingDistributionPoint');
  const isCa = certificate.extensions.get('basicConstraints')?.isCa ?? false;
  if (scope?.onlyAttributeCertificates) return 'lists only attribute certificates';
  if (scope?.onlyUserCertificates && isCa) return 'lists no CAs';
  if (scope?.onlyCaCertificates && !isCa) return 'lists only CAs';

  const direct = points.filter(({ crlIssuer }) => !crlIssuer || scope?.indirect);
  if (!direct.length) return 'is not marked as an indirect CRL';
  const published = scope?.name && new Set(pointKeys(scope.name, crl.issuer));
  const matching = direct.filter(
    (point) => !published || keysOf(point, crl, certificate).some((key) => published.has(key)),
  );
  if (!matching.length) return 'is for another distribution point';
  return ALL_REASONS.filter(
    (reason) =>
      (scope?.onlySomeReasons?.includes(reason) ?? true) &&
      matching.some(({ reasons }) => reasons?.includes(reason) ?? true),
  );
}

export function directoryNames(names: readonly GeneralName[]): Name[] {
  return names.flatMap((name) => (name.type === 'directory' ? name.name : []));
}

function keysOf({ name, crlIssuer }: DistributionPoint, crl: Crl, { issuer, extensions }: Certificate): string[] {
  if (name) return pointKeys(name, crl.issuer);
  return crlIssuer?.map(nameKey) ?? [issuer.key, ...(extensions.get('issuerAltName') ?? []).map(nameKey)];
}

function pointKeys(name: DistributionPointName, crlIssuer: Name): string[] {
  return 'fullName' in name ? name.fullName.map(nameKey) : [`${crlIssuer.key}\n${rdnKey(name.relativeName)}`];
}

function nameKey(name: GeneralName): string {
  if (name.type === 'directory') return name.name.key;
  // RFC 5280 section 7.4: the case of a URI's scheme and host does not count.
  if (name.type === 'uri') return `uri:${name.value.replace(/^[^/]*\/\/[^/]*/, (start) => start.toLowerCase())}`;
  return `${name.type}:${toLatin1(name.element.content)}`;
}
