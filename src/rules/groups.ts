import { groupBy } from '../base/collections';
import type { Located } from '../base/location';
import type { Certificate } from '../model/certificate';
import type { PublicKey } from '../model/public-key';
import type { Request } from '../model/request';
import { entriesOf, type Entry } from '../read/entry';
import { soleLeaf } from './chain-shape';

/** What lies together in a file: in one PEM text, one embedded value, one archive member or one keystore entry. */
export interface Group {
  certificates: Located<Certificate>[];
  requests: Located<Request>[];
  /** The public parts of its private keys. */
  keys: Located<PublicKey>[];
  /** Absent for a collection. */
  leaf: Certificate | undefined;
  /** PKCS#7 and PKCS#12 hold sets. */
  isOrdered: boolean;
}

export function groupsOf(path: string, entries: readonly Entry[]): Group[] {
  const containers = groupBy(entries, ({ store, carrier }) => store ?? carrier);
  return [...containers.values()].flatMap((contained) => {
    const parts = groupBy(contained, ({ place }) => `${place.members?.join('\n')}\n${place.alias}`);
    return [...parts.values()].map((part) => groupOf(path, part));
  });
}

function groupOf(path: string, entries: Entry[]): Group {
  const located = <T>(value: T, { place }: Entry): Located<T> => ({ value, location: { ...place, path } });
  const certificates = entriesOf(entries, 'certificate').map((entry) => located(entry.content, entry));
  const requests = entriesOf(entries, 'csr').map((entry) => located(entry.content, entry));
  const keys = entriesOf(entries, 'private-key').map((entry) => located(entry.content.publicKey, entry));
  const leaf = soleLeaf(certificates.map(({ value }) => value));
  // A self-signed certificate among CAs, with no key, is one more thing to trust.
  const isTrustList = leaf?.isSelfIssued && certificates.length > 1 && !keys.length;
  const isOrdered = !entries[0]?.store?.format.startsWith('PKCS');
  return { certificates, requests, keys, leaf: isTrustList ? undefined : leaf, isOrdered };
}
