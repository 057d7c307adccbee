import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Asn1 } from '../asn1/reader';
import { constructedTag } from '../asn1/tags';
import { sameBytes } from '../base/bytes';
import { addTo } from '../base/collections';
import { orUndefined } from '../base/error';
import { Certificate } from '../model/certificate';
import { Name } from '../model/name';

/** A root store. Only subjects are read at first, as a path needs one or two roots out of hundreds. */
export class RootList {
  private readonly encoded = new Map<string, Asn1[]>();
  private readonly decoded = new Map<string, Certificate[]>();

  constructor(pem: string, { selfIssuedOnly = false } = {}) {
    for (const [, base64 = ''] of pem.matchAll(/-----BEGIN CERTIFICATE-----([^-]+)/g)) {
      orUndefined(() => {
        const element = new Asn1(Buffer.from(base64, 'base64'));
        const fields = element.inner.items();
        const [, , issuer, , subject] = fields[0]?.tag === constructedTag(0) ? fields.slice(1) : fields;
        if (!issuer || !subject || (selfIssuedOnly && !sameBytes(issuer.raw, subject.raw))) return;
        addTo(this.encoded, new Name(subject).key, element);
      });
    }
  }

  has({ key }: Name): boolean {
    return this.encoded.has(key);
  }

  named({ key }: Name): Certificate[] {
    const elements = this.encoded.get(key);
    if (elements && !this.decoded.has(key)) {
      const certificates = elements.flatMap((element) => orUndefined(() => new Certificate(element)) ?? []);
      this.decoded.set(key, certificates);
    }
    return this.decoded.get(key) ?? [];
  }
}

interface TlsRoots {
  rootCertificates: readonly string[];
  getCACertificates?: (type: 'system') => string[];
}

/** Loaded late: `node:tls` takes longer to load than a path takes to check. */
const tls = (): TlsRoots => createRequire(import.meta.url)('node:tls') as TlsRoots;

export function mozillaRoots(): RootList {
  return new RootList(tls().rootCertificates.join('\n'));
}

const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

export function systemRoots(): RootList {
  const hasOwnStore = process.platform === 'win32' || process.platform === 'darwin';
  const fromStore = hasOwnStore ? tls().getCACertificates?.('system') : undefined;
  // These stores also hold intermediates, which the system does not trust on their own.
  if (fromStore?.length) return new RootList(fromStore.join('\n'), { selfIssuedOnly: true });
  return new RootList(systemBundle());
}

/** For a TLS client, which is given its roots as text. */
export function defaultRootsPem(): string[] {
  return [...tls().rootCertificates, ...(tls().getCACertificates?.('system') ?? []), systemBundle()].filter(Boolean);
}

function systemBundle(): string {
  for (const path of [process.env.SSL_CERT_FILE ?? [], SYSTEM_BUNDLES].flat()) {
    try {
      return readFileSync(path, 'latin1');
    } catch {
      // Each system has only one of them.
    }
  }
  return '';
}
