import { uniqueBy } from '../base/collections';
import type { Certificate } from '../model/certificate';
import { issued } from '../trust/issuance';

/** A collection of this many CAs is a trust bundle, whatever else it holds. */
export const BUNDLE_SIZE = 10;

export interface ChainShape {
  leaf: Certificate;
  /** The leaf and all that it leads to, each before its issuers. */
  linked: Certificate[];
  /** The issuers of each linked certificate, itself aside. */
  issuers: Map<Certificate, Certificate[]>;
  /** Those that the leaf does not lead to. */
  strays: Certificate[];
  inOrder: boolean;
}

/** A signature that cannot be checked does not break a chain. */
export async function mayHaveIssued(issuer: Certificate, child: Certificate): Promise<boolean> {
  return issuer.subject.equals(child.issuer) && (await issued(issuer, child)) !== 'invalid';
}

/** The one certificate that is no CA and is not used as one. Nothing for any other set, which is a collection. */
export function soleLeaf(certificates: readonly Certificate[]): Certificate | undefined {
  if (certificates.length === 1) return certificates[0]?.isCa ? undefined : certificates[0];
  if (certificates.length > 2 * BUNDLE_SIZE) return undefined;
  const unique = uniqueBy(certificates, ({ sha256 }) => sha256);
  const isIssuer = (candidate: Certificate): boolean =>
    unique.some((other) => !other.isSelfIssued && other.issuer.equals(candidate.subject));
  const [leaf, another] = unique.filter((certificate) => !certificate.isCa && !isIssuer(certificate));
  return another || unique.length > BUNDLE_SIZE ? undefined : leaf;
}

export async function shapeOf(leaf: Certificate, certificates: readonly Certificate[]): Promise<ChainShape> {
  const unique = uniqueBy(certificates, ({ sha256 }) => sha256);
  const linked = [leaf];
  const issuers = new Map<Certificate, Certificate[]>();
  for (const child of linked) {
    const found: Certificate[] = [];
    for (const issuer of unique) {
      if (issuer !== child && issuer !== leaf && (await mayHaveIssued(issuer, child))) found.push(issuer);
    }
    issuers.set(child, found);
    linked.push(...found.filter((issuer) => !linked.includes(issuer)));
  }

  // Cross-signed twins cannot both follow their child, so it is enough that each follows something that it issued.
  const stored = unique.filter((certificate) => linked.includes(certificate));
  const inOrder = stored.every((certificate, index) =>
    index ? stored.slice(0, index).some((child) => issuers.get(child)?.includes(certificate)) : certificate === leaf,
  );
  return { leaf, linked, issuers, strays: unique.filter((certificate) => !linked.includes(certificate)), inOrder };
}
