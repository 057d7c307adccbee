import { type Algorithm, readAlgorithm } from '../asn1/algorithm';
import type { Asn1, Fields } from '../asn1/reader';
import { Tag } from '../asn1/tags';
import { readBits } from '../asn1/values';
import { toHex } from '../base/bytes';
import { damaged } from '../base/error';

/** What certificates, requests, CRLs and OCSP responses share. */
export interface Signed {
  readonly signedBytes: Uint8Array;
  readonly algorithm: Algorithm;
  readonly signature: Uint8Array;
  /** Not 0 only in a damaged or forged signature. */
  readonly unusedBits: number;
}

/** Reads a body, an algorithm and a signature from `fields`, and leaves what follows. */
export function readSigned(fields: Fields): { body: Asn1; signed: Signed } {
  const body = fields.next(Tag.sequence);
  const algorithm = readAlgorithm(fields.next());
  const bits = fields.next();
  const signature = readBits(bits);
  return {
    body,
    signed: { signedBytes: body.raw, algorithm, signature, unusedBits: bits.source[bits.contentStart] ?? 0 },
  };
}

/** A serial number as `openssl x509 -serial` prints it, in lower case: whole bytes, with `-` before a negative one. */
export function readSerial(element: Asn1, tag: number = Tag.integer): string {
  const { content } = element.expect(tag);
  if (!content.length) throw damaged('the serial number is empty');
  const hex = toHex(content);
  if (!((content[0] ?? 0) & 0x80)) return hex.replace(/^(00)+(?=..)/, '');
  const magnitude = (-BigInt.asIntN(content.length * 8, BigInt(`0x${hex}`))).toString(16);
  return `-${magnitude.length % 2 ? '0' : ''}${magnitude}`;
}

export function serialValue(serial: string): bigint {
  return serial.startsWith('-') ? -BigInt(`0x${serial.slice(1)}`) : BigInt(`0x${serial}`);
}
