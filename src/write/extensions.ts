import { encode, encodeOid, encodeSequence, encodeUnsigned } from '../asn1/encode';
import { Oid } from '../asn1/oids';
import { Asn1 } from '../asn1/reader';
import { constructedTag, primitiveTag, Tag } from '../asn1/tags';
import { hexDigest } from '../crypto/digest';
import { DECODERS, type ExtensionName, KEY_USAGES, type KeyUsage } from '../model/extensions/decoders';
import { Extension } from '../model/extensions/extensions';
import { REVOCATION_REASONS, type RevocationReason } from '../model/extensions/revocation';
import type { GeneralName } from '../model/general-name';
import type { PublicKey } from '../model/public-key';
import { ENCODED_TRUE, encodeExplicit, encodeList, encodeOctets, present } from './der';

function extension(name: ExtensionName, value: Uint8Array, critical = false): Extension {
  const parts = present(encodeOid(DECODERS[name].oid), critical && ENCODED_TRUE, encodeOctets(value));
  return new Extension(new Asn1(encodeSequence(...parts)));
}

export function encodeExtensions(extensions: readonly Extension[]): Uint8Array {
  return encodeList(extensions.map(({ element }) => element.raw));
}

export function basicConstraints(isCa: boolean, pathLength?: number): Extension {
  const parts = present(isCa && ENCODED_TRUE, isCa && pathLength !== undefined && encodeUnsigned(pathLength));
  return extension('basicConstraints', encodeSequence(...parts), true);
}

export function keyUsage(usages: readonly KeyUsage[]): Extension {
  const bits = usages.map((usage) => KEY_USAGES.indexOf(usage));
  const flags = bits.reduce((all, bit) => all | (0x8000 >> bit), 0);
  // DER drops trailing zero bits.
  const last = Math.max(...bits);
  const content = [7 - (last % 8), flags >> 8, ...(last > 7 ? [flags & 0xff] : [])];
  return extension('keyUsage', encode(Tag.bitString, Uint8Array.from(content)), true);
}

export function extendedKeyUsage(oids: readonly string[]): Extension {
  return extension('extendedKeyUsage', encodeList(oids.map(encodeOid)));
}

/** RFC 5280 section 4.2.1.6: critical exactly when the subject is empty. */
export function subjectAltName(names: readonly GeneralName[], critical: boolean): Extension {
  return extension('subjectAltName', encodeList(names.map(({ element }) => element.raw)), critical);
}

/** RFC 5280 section 4.2.1.2, method 1, as hex. */
export function keyIdOf(key: PublicKey): string {
  return hexDigest('sha1', key.keyBytes);
}

export function subjectKeyIdentifier(keyId: string): Extension {
  return extension('subjectKeyIdentifier', encodeOctets(Buffer.from(keyId, 'hex')));
}

export function authorityKeyIdentifier(keyId: string): Extension {
  return extension('authorityKeyIdentifier', encodeSequence(encode(primitiveTag(0), Buffer.from(keyId, 'hex'))));
}

export function nameConstraints(permitted: readonly GeneralName[], excluded: readonly GeneralName[]): Extension {
  const lists = [permitted, excluded].map((names, number) => {
    const subtrees = names.map(({ element }) => encodeSequence(element.raw));
    return subtrees.length > 0 && encodeList(subtrees, constructedTag(number));
  });
  return extension('nameConstraints', encodeSequence(...present(...lists)), true);
}

export function crlDistributionPoint(uri: GeneralName): Extension {
  const point = encodeSequence(encodeExplicit(0, encodeExplicit(0, uri.element.raw)));
  return extension('crlDistributionPoints', encodeSequence(point));
}

export function issuerAddress(uri: GeneralName): Extension {
  return extension('authorityInfoAccess', encodeSequence(encodeSequence(encodeOid(Oid.caIssuers), uri.element.raw)));
}

export function crlNumber(number: bigint): Extension {
  return extension('crlNumber', encodeUnsigned(number));
}

export function reasonCode(reason: RevocationReason): Extension {
  return extension('reasonCode', encode(Tag.enumerated, Uint8Array.of(REVOCATION_REASONS.indexOf(reason))));
}
