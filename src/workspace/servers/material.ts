import { uniqueBy } from '../../base/collections';
import { baseName, folderOf } from '../../base/files';
import type { TextEdit } from '../../base/finding';
import { type Located, locatedAt, type Location } from '../../base/location';
import type { Certificate } from '../../model/certificate';
import type { PublicKey } from '../../model/public-key';
import { entriesOf, type Entry } from '../../read/entry';
import type { Deployment } from '../deployment';
import type { Match } from '../resolve/resolver';

/** What a configuration names or embeds as its certificate or key. */
export interface Material {
  /** The file that the entries lie in. */
  readonly path: string;
  readonly entries: readonly Entry[];
  /** Where the configuration names it. */
  readonly reference: Location;
  readonly guess?: Match['guess'];
  /** The edit that names another file instead. */
  readonly pointAt?: (path: string) => TextEdit | undefined;
}

export type Usage = Partial<Pick<Deployment, 'hosts' | 'role' | 'served' | 'listeners' | 'claimsOwnNames'>>;

export const SERVER = { role: 'server', served: true } as const satisfies Usage;
export const CLIENT = { role: 'client' } as const satisfies Usage;

export function certificatesIn({ path, entries }: Material): Located<Certificate>[] {
  return entriesOf(entries, 'certificate').map(({ content, place }) => locatedAt(content, path, place));
}

export function keysIn({ path, entries }: Material): Located<PublicKey>[] {
  return entries.flatMap(({ content, place }) => {
    const value = content.kind === 'private-key' || content.kind === 'locked' ? content.publicKey : undefined;
    return value ? locatedAt(value, path, place) : [];
  });
}

const KEY_FOLDER = /^(?:private|keys?|secrets?|ssl\.key)$/i;

/** Keys are often kept out of a repository. A namesake in another folder is then not the one that is meant. */
function isPlausible({ guess: key }: Material, { guess: certificate, path }: Material): boolean {
  if (!key) return true;
  const folder = certificate?.found ?? folderOf(path);
  if (key.found === folder) return true;
  const isAdjacent = [folder, folderOf(folder)].some((it) => it === key.found || it === folderOf(key.found));
  const name = baseName(key.found);
  return isAdjacent && (name === baseName(key.written) || KEY_FOLDER.test(name));
}

/** Nothing where the certificate was not found, or is damaged, which is then the cause of all else. */
export function deploy(
  certificate: Material | undefined,
  key: Material | undefined,
  usage: Usage,
  intermediates?: Material,
): Deployment[] {
  const parts = [certificate, intermediates].filter((part) => part !== undefined);
  if (!certificate || parts.some(({ entries }) => entries.some(({ content }) => content.kind === 'unreadable')))
    return [];
  const own = certificatesIn(certificate);
  if (!own.length) return [];
  // Beside a file of intermediates, a server takes only its own certificate from the first file.
  const chain = intermediates
    ? uniqueBy([...own.slice(0, 1), ...certificatesIn(intermediates)], ({ value }) => value.sha256)
    : own;

  const keys = key && isPlausible(key, certificate) ? keysIn(key) : [];
  const fitting = keys.find(({ value }) => own.some((it) => it.value.publicKey.identity === value.identity));
  return [
    {
      hosts: [],
      served: false,
      ...usage,
      chain,
      key: fitting ?? keys[0],
      chainReference: certificate.reference,
      keyReference: key?.reference,
      pointKeyAt: key === certificate ? undefined : key?.pointAt,
    },
  ];
}

/**
 * Several certificates with several keys. OpenSSL keeps one of each key type, so their order does not matter. Without
 * keys, each certificate's file holds its own.
 */
export function deployEach(
  certificates: readonly (Material | undefined)[],
  keys: readonly (Material | undefined)[],
  usage: Usage,
  intermediates?: Material,
): Deployment[] {
  const agree = (certificate: Material | undefined, key: Material | undefined, on: 'identity' | 'type'): boolean =>
    !!certificate &&
    !!key &&
    keysIn(key).some((it) => certificatesIn(certificate).some(({ value }) => value.publicKey[on] === it.value[on]));
  const unfitted = certificates.filter((it) => !keys.some((key) => agree(it, key, 'identity')));
  const spare = keys.filter((key) => !certificates.some((it) => agree(it, key, 'identity')));
  return certificates.flatMap((certificate) => {
    if (!keys.length) return deploy(certificate, certificate, usage, intermediates);
    const key =
      keys.find((it) => agree(certificate, it, 'identity')) ??
      (spare.length === unfitted.length
        ? spare[unfitted.indexOf(certificate)]
        : spare.find((it) => agree(certificate, it, 'type')));
    return deploy(certificate, key, usage, intermediates);
  });
}
