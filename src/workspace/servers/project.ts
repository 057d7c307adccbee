import { addTo } from '../../base/collections';
import type { TextEdit } from '../../base/finding';
import type { Located, Location } from '../../base/location';
import type { Configuration } from '../configuration';
import type { Dialect } from '../dialect';
import type { FileIndex } from '../file-index';
import { type Origin, Resolver } from '../resolve/resolver';
import type { Value } from '../syntax/value';
import type { Material } from './material';

const PATH_PREFIX = /^(?:(?:optional:)?(?:file:(?:\/\/)?|classpath:\/?)|<)/i;
/** Such a path needs no quoting in any syntax. */
const PLAIN_PATH = /^[\w./@+:-]+$/;

/** What the readers of configurations are given. It holds while no file changes. */
export class Project {
  readonly resolver: Resolver;
  /** Passwords that configurations give for files, by path. */
  readonly passwords = new Map<string, string[]>();
  private readonly all: readonly Configuration[];

  constructor(readonly index: FileIndex) {
    const found: Configuration[] = [];
    for (const { configuration } of index.files.values()) if (configuration) found.push(configuration);
    this.all = found.sort((a, b) => (a.path < b.path ? -1 : 1));
    this.resolver = new Resolver(index, this.all);
  }

  configurations(...dialects: Dialect[]): Configuration[] {
    return this.all.filter(({ dialect }) => dialects.includes(dialect));
  }

  configurationAt(path: string): Configuration | undefined {
    return this.index.files.get(path)?.configuration;
  }

  /** The file that a word names. `text` is the path as the server completes it. */
  file(word: Located<string> | undefined, origin: Omit<Origin, 'path'> = {}, text = word?.value): Material | undefined {
    if (!word || text === undefined) return undefined;
    const { location } = word;
    const match = this.resolver.find(text, { ...origin, path: location.path });
    if (!match) return undefined;
    const pointAt = (path: string): TextEdit | undefined => {
      const name = match.nameFor(path);
      return name && PLAIN_PATH.test(name) ? this.replacing(location, text, name) : undefined;
    };
    return { ...this.fileAt(match.path, location), guess: match.guess, pointAt };
  }

  fileAt(path: string, reference: Location): Material {
    const entries = this.index.files.get(path)?.entries.filter(({ place }) => !place.members) ?? [];
    return { path, entries, reference };
  }

  /** What a value embeds, or else the file that it names. */
  material(
    configuration: Configuration,
    value: Value | undefined,
    origin?: Omit<Origin, 'path'>,
  ): Material | undefined {
    if (!value) return undefined;
    const { path } = configuration;
    const { range, name = range, text } = value;
    const entries = this.entriesWithin(path, range.start, range.end);
    if (entries.length) return { path, entries, reference: configuration.locate(name) };
    if (!text || !/[./\\]/.test(text)) return undefined;
    return this.file(configuration.located(text.trim().replace(PATH_PREFIX, ''), range), origin);
  }

  offerPassword(material: Material | undefined, password: string | undefined): void {
    // `${KEYSTORE_PASSWORD:secret}` is `secret` where the variable is not set.
    if (material && password) addTo(this.passwords, material.path, password.replace(/^\$\{[^:}]*:-?(.*)\}$/, '$1'));
  }

  private entriesWithin(path: string, start: number, end: number): Material['entries'] {
    const entries = this.index.files.get(path)?.entries ?? [];
    // They are in the order of the file, which may be the dump of a whole cluster.
    const firstFrom = (offset: number): number => {
      let [low, high] = [0, entries.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if ((entries[middle]?.place.span?.start ?? 0) < offset) low = middle + 1;
        else high = middle;
      }
      return low;
    };
    return entries.slice(firstFrom(start), firstFrom(end));
  }

  private replacing({ path, span }: Location, oldText: string, newText: string): TextEdit | undefined {
    const at = span && this.configurationAt(path)?.text.slice(span.start, span.end).lastIndexOf(oldText);
    if (!span || at === undefined || at < 0) return undefined;
    const start = span.start + at;
    return { path, range: { start, end: start + oldText.length }, oldText, newText };
  }
}
