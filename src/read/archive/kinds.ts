import { toLatin1 } from '../../base/bytes';

export type ArchiveKind = 'zip' | 'gzip' | 'tar';

export function archiveKindOf(bytes: Uint8Array): ArchiveKind | undefined {
  const [first, second, third, fourth] = bytes;
  if (first === 0x50 && second === 0x4b && ((third === 3 && fourth === 4) || (third === 5 && fourth === 6)))
    return 'zip';
  if (first === 0x1f && second === 0x8b && third === 8) return 'gzip';
  if (isTarHeader(bytes)) return 'tar';
  // A jar may start with a launch script, and a zip with the program that unpacks it.
  return bytes.at(-22) === 0x50 && toLatin1(bytes.subarray(-22, -18)) === 'PK\x05\x06' ? 'zip' : undefined;
}

const CHECKSUM = { start: 148, end: 156 };

/** Goes by the checksum, since the oldest form of tar has no magic number. */
export function isTarHeader(bytes: Uint8Array): boolean {
  if (bytes.length < 512 || (bytes[CHECKSUM.end - 2] !== 0 && bytes[CHECKSUM.end - 1] !== 0)) return false;
  const add = (sum: number, byte: number, at: number): number =>
    sum + (at >= CHECKSUM.start && at < CHECKSUM.end ? 0x20 : byte);
  return bytes.subarray(0, 512).reduce(add, 0) === parseInt(toLatin1(bytes.subarray(CHECKSUM.start, CHECKSUM.end)), 8);
}

/** One file in an archive. Nothing is unpacked until it is asked for. */
export interface Member {
  readonly name: string;
  /** As the archive declares it. `unpack` never gives more. */
  readonly size: number;
  unpack(): Uint8Array;
}
