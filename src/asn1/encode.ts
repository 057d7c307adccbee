import { fromBigInt } from '../base/bytes';
import { Tag } from './tags';

// The DER that both rewrapping a key while reading and the writers need.

export function encode(tag: number, ...parts: Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const digits = fromBigInt(BigInt(length));
  const header = length < 0x80 ? [tag, length] : [tag, 0x80 | digits.length, ...digits];
  return Buffer.concat([Uint8Array.from(header), ...parts]);
}

export function encodeSequence(...parts: Uint8Array[]): Uint8Array {
  return encode(Tag.sequence, ...parts);
}

/** An INTEGER that is not negative, from its value or its big-endian bytes. */
export function encodeUnsigned(value: Uint8Array | bigint | number): Uint8Array {
  let digits = typeof value === 'object' ? value : fromBigInt(BigInt(value));
  while (digits[0] === 0) digits = digits.subarray(1);
  return (digits[0] ?? 0x80) & 0x80 ? encode(Tag.integer, Uint8Array.of(0), digits) : encode(Tag.integer, digits);
}

export function encodeBits(bytes: Uint8Array): Uint8Array {
  return encode(Tag.bitString, Uint8Array.of(0), bytes);
}

export function encodeOid(oid: string): Uint8Array {
  const [first = 0n, second = 0n, ...rest] = oid.split('.').map(BigInt);
  const octets = [first * 40n + second, ...rest].flatMap((arc) => {
    const groups = [Number(arc & 0x7fn)];
    for (let high = arc >> 7n; high > 0n; high >>= 7n) groups.unshift(Number(high & 0x7fn) | 0x80);
    return groups;
  });
  return encode(Tag.oid, Uint8Array.from(octets));
}

export const ENCODED_NULL = encode(Tag.null);
