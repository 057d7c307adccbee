import { damaged } from '../../base/error';
import { isTarHeader, type Member } from './kinds';

const BLOCK = 512;

/** The ustar format of POSIX, with the long names of pax and of GNU tar. Links are not followed. */
export function* tarMembers(tar: Buffer): Generator<Member> {
  let longName: string | undefined;
  for (let at = 0; at < tar.length && tar[at] !== 0;) {
    const field = (offset: number, length: number): string =>
      untilZero(tar.subarray(at + offset, at + offset + length));
    const size = /^ *[0-7]+ *$/.test(field(124, 12)) ? parseInt(field(124, 12), 8) : undefined;
    if (at + BLOCK + (size ?? 0) > tar.length) throw damaged('it is cut short');
    if (size === undefined || !isTarHeader(tar.subarray(at))) throw damaged(`the header at byte ${at} is broken`);
    const content = tar.subarray(at + BLOCK, at + BLOCK + size);
    const type = field(156, 1);

    if (type === 'L') longName = untilZero(content.subarray(0, 4096));
    else if (type === 'x') longName = /^\d+ path=(.*)$/m.exec(untilZero(content.subarray(0, 8192)))?.[1];
    else if (type !== 'K') {
      const prefix = field(257, 6) === 'ustar' ? field(345, 155) : '';
      const name = (longName ?? (prefix ? `${prefix}/` : '') + field(0, 100)).replace(/^\.\//, '');
      if (type === '0' || type === '' || type === '7') yield { name, size, unpack: () => content };
      longName = undefined;
    }
    at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;
  }
}

function untilZero(bytes: Buffer): string {
  const zero = bytes.indexOf(0);
  return bytes.toString('utf8', 0, zero < 0 ? bytes.length : zero);
}
