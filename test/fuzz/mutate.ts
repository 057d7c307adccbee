/** Whole numbers below a bound, the same ones for the same seed. */
export type Random = (below: number) => number;

export function seeded(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % Math.max(1, below);
  };
}

const choose = <T>(items: readonly T[], random: Random): T => items[random(items.length)];

const EDGE_BYTES = [
  0, 1, 2, 3, 4, 5, 6, 0x0a, 0x0c, 0x17, 0x1e, 0x1f, 0x24, 0x30, 0x31, 0x7f, 0x80, 0x81, 0x84, 0xa0, 0xa3, 0xff,
];
const TOKENS = [
  ...'{}[]()<>"\'`\\;:,#$*&|=-+/ \t\n\r\0',
  '${',
  '{{',
  '---\n',
  '../',
  '__proto__',
  'constructor',
  'null',
  '-1',
  '1e99',
  '\u202e',
  '-----BEGIN CERTIFICATE-----\n',
];

function mutateBytes(input: Buffer, other: Buffer, random: Random): Buffer {
  const at = random(input.length);
  const end = Math.min(input.length, at + 1 + random(choose([2, 8, 64, 512], random)));
  const replaced = (part: Uint8Array, to = end) => Buffer.concat([input.subarray(0, at), part, input.subarray(to)]);
  const from = random(other.length);
  return choose(
    [
      () => replaced(Buffer.of(input[at] ^ (1 << random(8))), at + 1),
      () => replaced(Buffer.of(choose(EDGE_BYTES, random)), at + 1),
      () => replaced(Buffer.alloc(end - at, choose([0, 0xff], random))),
      () => replaced(Buffer.alloc(0)),
      () => replaced(Buffer.alloc(0), input.length),
      () => replaced(Buffer.from(choose(TOKENS, random).repeat(choose([1, 1, 1, 2, 300], random))), at + random(2)),
      () => replaced(Buffer.concat(Array(choose([2, 2, 50], random)).fill(input.subarray(at, end)))),
      () => replaced(other.subarray(from, from + random(256))),
    ],
    random,
  )();
}

/** Each element within the bytes, if they are DER, as the offsets of its tag, its content and its end. */
function elementsOf(bytes: Buffer): [number, number, number][] | undefined {
  const elements = [];
  for (let at = 0; at < bytes.length; at = elements.at(-1)[2]) {
    const count = bytes[at + 1] > 0x80 ? bytes[at + 1] - 0x80 : 0;
    const start = at + 2 + count;
    if (count > 3 || start > bytes.length || bytes[at + 1] === 0x80) return undefined;
    const end = start + (count ? bytes.readUIntBE(at + 2, count) : bytes[at + 1]);
    if (end > bytes.length) return undefined;
    elements.push([at, start, end]);
  }
  return elements.length ? elements : undefined;
}

function encoded(tag: number, content: Buffer): Buffer {
  const size = content.length;
  const length =
    size < 128
      ? [size]
      : size < 256
        ? [0x81, size]
        : size < 65_536
          ? [0x82, size >> 8, size]
          : [0x83, size >> 16, size >> 8, size];
  return Buffer.concat([Buffer.of(tag, ...length), content]);
}

/** Changes one element and mends the lengths around it, so that the change reaches the code that reads that element. */
function mutateDer(input: Buffer, other: Buffer, random: Random): Buffer {
  const elements = elementsOf(input);
  if (!elements) return mutateBytes(input, other, random);
  // By offset half of the time, so that large elements get their share.
  const offset = random(input.length);
  const [at, start, end] = random(2) ? choose(elements, random) : elements.find(([, , last]) => offset < last);
  const [tag, content, whole] = [input[at], input.subarray(start, end), input.subarray(at, end)];
  const changes = [
    () => Buffer.alloc(0),
    () => Buffer.concat([whole, whole]),
    () => encoded(choose(EDGE_BYTES, random), content),
    () => encoded(tag, Buffer.alloc(0)),
    () => encoded(0x30, whole),
  ];
  const changed = random(8) ? encoded(tag, mutateDer(content, other, random)) : choose(changes, random)();
  return Buffer.concat([input.subarray(0, at), changed, input.subarray(end)]);
}

function mutateLines(input: Buffer, other: Buffer, random: Random): Buffer {
  const [lines, others] = [input, other].map((bytes) => bytes.toString('latin1').split('\n'));
  lines.splice(random(lines.length), random(2), ...(random(3) ? [choose(random(2) ? lines : others, random)] : []));
  return Buffer.from(lines.join('\n'), 'latin1');
}

export function mutated(seeds: readonly Uint8Array[], random: Random): Buffer {
  let input: Buffer = Buffer.from(choose(seeds, random));
  const structured = input[0] === 0x30 && elementsOf(input) ? mutateDer : mutateLines;
  for (let count = choose([1, 1, 1, 2, 3, 6], random); count > 0; count--) {
    const mutate = random(structured === mutateDer ? 4 : 2) ? structured : mutateBytes;
    input = mutate(input, Buffer.from(choose(seeds, random)), random);
  }
  return input;
}
