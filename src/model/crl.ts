import { type Algorithm, readAlgorithm } from '../asn1/algorithm';
import { encode } from '../asn1/encode';
import { Asn1 } from '../asn1/reader';
import { constructedTag, Tag } from '../asn1/tags';
import { readCount, readTime } from '../asn1/values';
import { printable } from '../base/text';
import type { Time } from '../base/time';
import { hexDigest } from '../crypto/digest';
import { Extensions } from './extensions/extensions';
import { Name } from './name';
import { readSerial, readSigned, type Signed } from './signed';

export interface CrlEntry {
  readonly serial: string;
  readonly revokedAt: Time;
  readonly extensions: Extensions;
}

/** A certificate revocation list, RFC 5280 section 5.1. Its entries are kept as offsets, as there may be millions. */
export class Crl {
  readonly kind = 'crl';
  readonly der: Uint8Array;
  readonly signed: Signed;
  readonly version: number;
  readonly innerAlgorithm: Algorithm;
  readonly issuer: Name;
  readonly thisUpdate: Time;
  readonly nextUpdate: Time | undefined;
  readonly extensions: Extensions;
  private readonly source: Uint8Array;
  private readonly offsets: Uint32Array;
  #sha256?: string;

  constructor(element: Asn1) {
    const outer = element.fields();
    const { body, signed } = readSigned(outer);
    outer.finish();
    this.der = element.raw;
    this.source = element.source;
    this.signed = signed;

    const fields = body.fields();
    const version = fields.optional(Tag.integer);
    this.version = version ? readCount(version) + 1 : 1;
    this.innerAlgorithm = readAlgorithm(fields.next());
    this.issuer = new Name(fields.next());
    this.thisUpdate = readTime(fields.next());
    const nextUpdate = fields.optional(Tag.utcTime) ?? fields.optional(Tag.generalizedTime);
    this.nextUpdate = nextUpdate && readTime(nextUpdate);
    this.offsets = childOffsets(fields.optional(Tag.sequence));
    this.extensions = new Extensions(fields.optional(constructedTag(0))?.inner);
    fields.finish();
  }

  get sha256(): string {
    return (this.#sha256 ??= hexDigest('sha256', this.der));
  }

  /** Already `printable`. */
  get label(): string {
    return `CRL of ${printable(this.issuer.label)}`;
  }

  get size(): number {
    return this.offsets.length;
  }

  /** Throws if that entry is damaged. */
  entry(index: number): CrlEntry {
    const fields = this.entryElement(index).fields();
    const [serial, revokedAt, extensions] = [readSerial(fields.next()), readTime(fields.next()), fields.optional()];
    return { serial, revokedAt, extensions: extensions ? new Extensions(extensions) : Extensions.NONE };
  }

  entryElement(index: number): Asn1 {
    return new Asn1(this.source, this.offsets[index] ?? this.source.length);
  }

  /** The indexes of the entries for a serial number, given as the content of its INTEGER. */
  indexesOf(serialBytes: Uint8Array): number[] {
    const serial = readSerialOf(serialBytes);
    const last = serialBytes.at(-1);
    const found: number[] = [];
    for (let index = 0; index < this.offsets.length; index++) {
      const entry = this.entryElement(index);
      const listed = entry.childAt(entry.contentStart);
      // The last byte rules out nearly all entries, however their numbers are padded.
      if (listed && this.source[listed.contentEnd - 1] === last && readSerial(listed) === serial) found.push(index);
    }
    return found;
  }
}

function readSerialOf(content: Uint8Array): string {
  return readSerial(new Asn1(encode(Tag.integer, content)));
}

function childOffsets(list: Asn1 | undefined): Uint32Array {
  const offsets: number[] = [];
  for (let entry = list?.childAt(list.contentStart); entry; entry = list?.childAt(entry.end)) {
    entry.expect(Tag.sequence).childAt(entry.contentStart)?.expect(Tag.integer);
    offsets.push(entry.start);
  }
  return Uint32Array.from(offsets);
}
