// Builds the PKCS#12 layouts that no tool here writes, from parts that openssl wrote.
import { encode, encodeOid, encodeSequence, encodeUnsigned } from '../../../src/asn1/encode';
import { Asn1 } from '../../../src/asn1/reader';

export const octets = (bytes) => encode(0x04, bytes);
export const explicit = (bytes) => encode(0xa0, bytes);
export const typed = (oid, value) => encodeSequence(encodeOid(oid), explicit(value));
const data = (bytes) => typed('1.2.840.113549.1.7.1', octets(bytes));
const attribute = (oid, value) => encodeSequence(encodeOid(oid), encode(0x31, value));

export function bag(number, value, { name, id } = {}) {
  const attributes = [
    ...(name ? [attribute('1.2.840.113549.1.9.20', encode(0x1e, Buffer.from(name, 'utf16le').swap16()))] : []),
    ...(id ? [attribute('1.2.840.113549.1.9.21', octets(Buffer.from(id)))] : []),
  ];
  return encodeSequence(encodeOid(`1.2.840.113549.1.12.10.1.${number}`), explicit(value), encode(0x31, ...attributes));
}

export const certificateBag = ({ der }, attributes) =>
  bag(3, typed('1.2.840.113549.1.9.22.1', octets(der)), attributes);
export const authenticatedSafe = (...bags) => encodeSequence(data(encodeSequence(...bags)));
export const pfx = (safes, ...mac) => encodeSequence(encodeUnsigned(3), data(safes), ...mac);

/** The same value with indefinite lengths, and with its OCTET STRINGs in pieces. */
export function asBer(der, depth = Infinity) {
  const element = new Asn1(der);
  const indefinite = (tag, parts) => Buffer.concat([Buffer.of(tag, 0x80), ...parts, Buffer.of(0, 0)]);
  if (element.tag === 0x04)
    return indefinite(0x24, [element.content.subarray(0, 5), element.content.subarray(5)].map(octets));
  if (!element.constructed || !depth) return der;
  return indefinite(
    element.tag,
    element.items(element.tag).map((child) => asBer(child.raw, depth - 1)),
  );
}
