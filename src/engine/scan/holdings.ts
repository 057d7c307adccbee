import type { Located } from '../../base/location';
import type { ObjectKind, ObjectOf } from '../../model/object';
import { entriesOf } from '../../read/entry';
import type { FileIndex } from '../../workspace/file-index';
import { isQuietPath } from '../../workspace/quiet';
import type { ScannedFile } from '../../workspace/scanned-file';

/** The objects in an index, by kind. */
export class Holdings {
  private readonly byKind = new Map<ObjectKind, readonly Located<unknown>[]>();
  private readonly quiet = new WeakMap<ScannedFile, boolean>();

  constructor(private readonly index: FileIndex) {}

  /** In the order of their paths, and those in fixtures last: advice names the first that fits. */
  objects<K extends ObjectKind>(kind: K): readonly Located<ObjectOf<K>>[] {
    const objects = this.byKind.get(kind) ?? this.gather(kind);
    this.byKind.set(kind, objects);
    return objects as readonly Located<ObjectOf<K>>[];
  }

  isQuiet(file: ScannedFile): boolean {
    const isQuiet = this.quiet.get(file) ?? isQuietPath(this.index.shortPath(file.path));
    this.quiet.set(file, isQuiet);
    return isQuiet;
  }

  /** Says that a version of a file came or went. */
  touch(file: ScannedFile | undefined): void {
    for (const { content } of file?.entries ?? []) this.byKind.delete(content.kind as ObjectKind);
  }

  private gather(kind: ObjectKind): Located<unknown>[] {
    const files = [...this.index.files.values()].filter(({ entries }) =>
      entries.some(({ content }) => content.kind === kind),
    );
    files.sort((a, b) => (a.path < b.path ? -1 : 1));
    return [...files.filter((file) => !this.isQuiet(file)), ...files.filter((file) => this.isQuiet(file))].flatMap(
      ({ path, entries }) =>
        entriesOf(entries, kind).map(({ content, place }) => ({ value: content, location: { ...place, path } })),
    );
  }
}
