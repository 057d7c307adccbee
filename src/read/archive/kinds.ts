import { toLatin1 } from '../../base/bytes';

export type ArchiveKind = 'zip' | 'gzip' | 'tar';

export function archiveKindOf(bytes: Uint8Array): ArchiveKind | undefined {
  const [first, second, third, fourth] = bytes;
  if (first === 0x50 && second === 0x4b && ((third === 3 && fourth === 4) || (third === 5 && fourth === 6)))
    return 'zip';
  if (first === 0x1f && second === 0x8b && third === 8) return 'gzip';
  if (bytes[257] === 0x75 && /^ustar[\0 ]$/.test(toLatin1(bytes.subarray(257, 263)))) {
    return bytes.subarray(100, 257).includes(0) ? 'tar' : undefined;
  }
  return undefined;
}

/** One file in an archive. Nothing is unpacked until it is asked for. */
export interface Member {
  readonly name: string;
  /** As the archive declares it. `unpack` never gives more. */
  readonly size: number;
  unpack(): Uint8Array;
}
