import { addTo } from '../base/collections';
import type { Certificate } from '../model/certificate';
import type { Name } from '../model/name';
import { keyIdsAgree } from './issuance';

/** Certificates that may serve as issuers, and are not trusted for being here. */
export class Pool {
  private readonly bySubject = new Map<string, Certificate[]>();
  private readonly fingerprints = new Set<string>();

  /** What `base` holds is in this pool too, without being copied. */
  constructor(
    certificates: Iterable<Certificate> = [],
    private readonly base?: Pool,
  ) {
    for (const certificate of certificates) this.add(certificate);
  }

  add(certificate: Certificate): void {
    if (this.has(certificate)) return;
    this.fingerprints.add(certificate.sha256);
    addTo(this.bySubject, certificate.subject.key, certificate);
  }

  has(certificate: Certificate): boolean {
    return this.fingerprints.has(certificate.sha256) || (this.base?.has(certificate) ?? false);
  }

  named(subject: Name): Certificate[] {
    return [...(this.bySubject.get(subject.key) ?? []), ...(this.base?.named(subject) ?? [])];
  }

  /** Those with the name of the child's issuer, best first. No signature is checked. */
  candidatesFor(child: Certificate): Certificate[] {
    return likeliestFirst(this.named(child.issuer), child);
  }
}

/** By key identifier, and then the one that lasts longest. */
export function likeliestFirst(candidates: Certificate[], child: Certificate): Certificate[] {
  const doubt = (candidate: Certificate): number => [true, undefined, false].indexOf(keyIdsAgree(candidate, child));
  return candidates.sort((a, b) => doubt(a) - doubt(b) || b.notAfter - a.notAfter);
}
