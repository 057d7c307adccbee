import { oidName } from '../asn1/oid-names';
import { Oid } from '../asn1/oids';
import type { Finding } from '../base/finding';
import type { Located } from '../base/location';
import { DAY, isoDate } from '../base/time';
import type { Certificate } from '../model/certificate';
import type { ExtensionName } from '../model/extensions/decoders';
import { objectId } from '../model/object';
import { finding } from './core-rules';

// What is sound enough to read, and that some clients refuse.

const SIGNED_TIMESTAMPS = '1.3.6.1.4.1.11129.2.4.2';

/** Baseline Requirements section 6.3.2, latest first. */
const PUBLIC_LIFETIMES = [
  { from: Date.UTC(2029, 2, 15), days: 47 },
  { from: Date.UTC(2027, 2, 15), days: 100 },
  { from: Date.UTC(2026, 2, 15), days: 200 },
  { from: Date.UTC(2020, 8, 1), days: 398 },
];
const APPLE_LIFETIME = { from: Date.UTC(2019, 6, 1), days: 825 };

/** OpenSSL and Go refuse a certificate in which one of these is malformed, critical or not. */
const VITAL: readonly (ExtensionName | undefined)[] = [
  'basicConstraints',
  'keyUsage',
  'extendedKeyUsage',
  'subjectAltName',
  'nameConstraints',
];

/** Only public CAs put their certificates into the transparency logs. */
export function isLogged({ extensions }: Certificate): boolean {
  return extensions.all.some(({ oid }) => oid === SIGNED_TIMESTAMPS);
}

export function isServerLeaf({ isCa, extensions }: Certificate): boolean {
  return !isCa && (extensions.get('extendedKeyUsage')?.includes(Oid.serverAuth) ?? false);
}

/** `isServer` is known where it is deployed as one. Otherwise only its own word counts. */
export function checkSan({ value: certificate, location }: Located<Certificate>, isServer = false): Finding[] {
  const { subject, extensions } = certificate;
  const name = !extensions.find('subjectAltName') && subject.commonName;
  if (!name) return [];
  // Many CAs give a client certificate both usages.
  const mayBeClient =
    extensions.get('extendedKeyUsage')?.includes(Oid.clientAuth) && !/^localhost$|^[\w*-]+(\.[\w-]+)+$/i.test(name);
  if (!isServer && (!isServerLeaf(certificate) || mayBeClient)) return [];
  const message = `${certificate.label} has only a common name, which browsers and Go ignore. Issue it again with its host names as subject alternative names.`;
  return [finding('missing-san', location, message, { subject: objectId(certificate) })];
}

export function checkLifetime({ value: certificate, location }: Located<Certificate>, isPublic: boolean): Finding[] {
  if (!isServerLeaf(certificate)) return [];
  const { notBefore, notAfter } = certificate;
  const publicLimit = isPublic ? PUBLIC_LIFETIMES.find(({ from }) => notBefore >= from) : undefined;
  const limit = publicLimit ?? APPLE_LIFETIME;
  // The Baseline Requirements count the last second too.
  const days = (notAfter - notBefore + (publicLimit ? 1000 : 0)) / DAY;
  if (notBefore < limit.from || days <= limit.days) return [];
  const rule = publicLimit
    ? `Browsers accept at most ${limit.days} for a public certificate issued on ${isoDate(notBefore)}`
    : `macOS and iOS accept at most ${limit.days}`;
  const message = `${certificate.label} is valid for ${Math.ceil(days).toLocaleString('en-US')} days. ${rule}. Issue it again for less.`;
  return [finding('lifetime-too-long', location, message, { subject: objectId(certificate) })];
}

export function checkEncoding({ value: certificate, location }: Located<Certificate>): Finding[] {
  const { extensions } = certificate;
  const findings = extensions.all
    .filter((extension) => (extension.critical || VITAL.includes(extension.name)) && extension.fault)
    .map(({ oid, fault }) =>
      finding(
        'malformed',
        location,
        `The extension “${oidName(oid)}” of ${certificate.label} is malformed: ${fault}. Have it issued again.`,
      ),
    );
  if (certificate.serial.startsWith('-')) {
    const message = `${certificate.label} has a negative serial number, which Go 1.23 and later refuse. Have it issued again.`;
    findings.push(finding('negative-serial', location, message));
  }
  if (!extensions.find('authorityKeyIdentifier') && !certificate.isSelfIssued) {
    const message = `${certificate.label} has no authority key identifier, so Python 3.13 and later refuse it.`;
    findings.push(finding('missing-authority-key-id', location, message));
  }
  return findings.map((found) => ({ ...found, subject: objectId(certificate) }));
}
