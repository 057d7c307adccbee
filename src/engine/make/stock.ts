import { uniqueBy } from '../../base/collections';
import { CertscopeError } from '../../base/error';
import { baseName, folderOf, joinPath, type Source } from '../../base/files';
import type { Located } from '../../base/location';
import { stemOf } from '../../base/output';
import type { ObjectOf } from '../../model/object';
import type { PrivateKey } from '../../model/private-key';
import type { PublicKey } from '../../model/public-key';
import { entriesOf, type Reading } from '../../read/entry';
import { read } from '../../read/read';
import type { Context } from '../context';
import { load, whyNothing } from '../load';
import { isBackup } from '../save/backup';

/** The neighbours that are worth opening for each kind. The workspace's scan goes by content, and knows the rest. */
const LIKELY_NAMES = {
  certificate: /\.(pem|crt|cer|cert|der|p7[bc]|ca-bundle|p12|pfx|jks|keystore)$/i,
  'private-key': /\.(pem|key|der|pk?8|p12|pfx|jks|keystore)$/i,
  crl: /\.crl$|crl.*\.(pem|der)$/i,
};

type Kind = keyof typeof LIKELY_NAMES;

/** Where openssl, easy-rsa and Debian keep the keys and CRLs of a folder of certificates. */
const USUAL_FOLDERS = {
  certificate: ['.'],
  'private-key': ['.', 'private', '../private'],
  crl: ['.', 'crl', '../crl'],
};
const MOST_NEIGHBOURS = 1000;

/** What is at hand: in the given files, then in those beside them, then in the workspace. Backups do not count. */
export class Stock {
  private readonly readings = new Map<string, Promise<Reading | undefined>>();
  private readonly listings = new Map<Kind, Promise<string[]>>();

  /** A path that ends in `/` stands for the files in that folder. */
  constructor(
    private readonly given: readonly Source[],
    private readonly context: Context,
  ) {}

  async objects<K extends Kind>(kind: K): Promise<Located<ObjectOf<K>>[]> {
    const paths = new Set(await this.pathsNear(kind));
    const found: Located<ObjectOf<K>>[][] = [];
    for (const path of paths) found.push(await this.objectsIn(path, kind));
    const scanned = this.context.session.surroundings.objects(kind);
    return [...found.flat(), ...scanned.filter(({ location: { path } }) => !paths.has(path) && !isBackup(path))];
  }

  /** The key of a certificate or request. Throws `wrong-password` where it is likely to be in a locked file. */
  async keyOf(holder: Located<{ publicKey: PublicKey }>): Promise<Located<PrivateKey> | undefined> {
    const { open, locked } = await this.findKey(holder);
    if (open || !locked) return open;
    throw whyNothing(locked.path, locked.reading, 'private key', this.context);
  }

  /** Where the key is, or is likely to be. It needs no password. */
  async keyPathOf(holder: Located<{ publicKey: PublicKey }>): Promise<string | undefined> {
    const { open, locked } = await this.findKey(holder);
    return open?.location.path ?? locked?.path;
  }

  private async findKey({ value: { publicKey }, location }: Located<{ publicKey: PublicKey }>): Promise<{
    open?: Located<PrivateKey>;
    locked?: { path: string; reading: Reading };
  }> {
    const fits = ({ value }: Located<PrivateKey>): boolean => value.publicKey.identity === publicKey.identity;
    const isNamesake = (path: string): boolean => path === location.path || coreOf(path) === coreOf(location.path);
    const paths = (await this.objects('private-key')).filter(fits).map((key) => key.location.path);
    // What the scan knows may be out of date, so the file is read again.
    for (const path of paths.sort((a, b) => Number(isNamesake(b)) - Number(isNamesake(a)))) {
      const open = (await this.objectsIn(path, 'private-key')).find(fits);
      if (open) return { open };
    }
    const near = USUAL_FOLDERS['private-key'].map((name) => joinPath(folderOf(location.path), name));
    for (const path of await this.pathsNear('private-key')) {
      const reading = await this.readingOf(path);
      const isLikely = isNamesake(path) && near.includes(joinPath(folderOf(path)));
      const mayBeIt = entriesOf(reading?.entries ?? [], 'locked').some(({ content }) =>
        content.publicKey ? content.publicKey.identity === publicKey.identity : isLikely,
      );
      if (reading && mayBeIt) return { locked: { path, reading } };
    }
    return {};
  }

  private async objectsIn<K extends Kind>(path: string, kind: K): Promise<Located<ObjectOf<K>>[]> {
    const entries = entriesOf((await this.readingOf(path))?.entries ?? [], kind);
    return entries.map(({ content, place }) => ({ value: content as ObjectOf<K>, location: { ...place, path } }));
  }

  private readingOf(path: string): Promise<Reading | undefined> {
    const { context } = this;
    const given = this.given.find((source) => source.path === path);
    const options = { passwords: context.passwordsFor(path), cheapGuessesOnly: true, signal: context.signal };
    const reading =
      this.readings.get(path) ??
      (given
        ? load(given, context)
        : context.files
            .read(path)
            .then((bytes) => read(bytes, options))
            .catch(passOver));
    this.readings.set(path, reading);
    return reading;
  }

  private pathsNear(kind: Kind): Promise<string[]> {
    const listing = this.listings.get(kind) ?? this.list(kind);
    this.listings.set(kind, listing);
    return listing;
  }

  private async list(kind: Kind): Promise<string[]> {
    const paths = this.given.map(({ path }) => path).filter(baseName);
    const folders = new Set<string>();
    for (const { path, bytes } of this.given) {
      // Standard input and a server's chain lie nowhere.
      if (bytes && !(await this.context.files.stat(path).catch(passOver))) continue;
      for (const name of USUAL_FOLDERS[kind]) folders.add(joinPath(folderOf(path), name));
    }
    for (const folder of folders) {
      const items = (await this.context.files.list(folder).catch(passOver)) ?? [];
      const likely = items.filter(
        ({ name, type }) => /file|link/.test(type) && LIKELY_NAMES[kind].test(name) && !isBackup(name),
      );
      paths.push(...likely.slice(0, MOST_NEIGHBOURS).map(({ name }) => joinPath(folder, name)));
    }
    return uniqueBy(paths, (path) => joinPath(path));
  }
}

/** A neighbour that cannot be read is not at hand. */
function passOver(error: unknown): undefined {
  if (error instanceof CertscopeError && error.code !== 'cancelled') return undefined;
  throw error;
}

/** What `cacert.pem` shares with `cakey.pem`, and `fullchain.pem` with `privkey.pem`. */
function coreOf(path: string): string {
  return stemOf(baseName(path))
    .toLowerCase()
    .replace(/cert(ificate)?|crt|(full)?chain|priv(ate)?|key|[^\p{L}\p{N}]/gu, '');
}
