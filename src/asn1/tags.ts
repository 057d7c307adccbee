export const CONSTRUCTED = 0x20;

/** First identifier octets of the universal types. */
export const Tag = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  oid: 0x06,
  enumerated: 0x0a,
  utf8String: 0x0c,
  numericString: 0x12,
  printableString: 0x13,
  t61String: 0x14,
  videotexString: 0x15,
  ia5String: 0x16,
  utcTime: 0x17,
  generalizedTime: 0x18,
  graphicString: 0x19,
  visibleString: 0x1a,
  generalString: 0x1b,
  universalString: 0x1c,
  bmpString: 0x1e,
  sequence: 0x30,
  set: 0x31,
} as const;

/** `[n]` around other elements: an EXPLICIT tag, or an IMPLICIT one on a SEQUENCE or SET. */
export function constructedTag(number: number): number {
  return 0xa0 | number;
}

/** `[n] IMPLICIT` on a primitive type. */
export function primitiveTag(number: number): number {
  return 0x80 | number;
}

const UNIVERSAL_NAMES: Partial<Record<number, string>> = {
  1: 'BOOLEAN',
  2: 'INTEGER',
  3: 'BIT STRING',
  4: 'OCTET STRING',
  5: 'NULL',
  6: 'OBJECT IDENTIFIER',
  9: 'REAL',
  10: 'ENUMERATED',
  12: 'UTF8String',
  16: 'SEQUENCE',
  17: 'SET',
  18: 'NumericString',
  19: 'PrintableString',
  20: 'T61String',
  21: 'VideotexString',
  22: 'IA5String',
  23: 'UTCTime',
  24: 'GeneralizedTime',
  25: 'GraphicString',
  26: 'VisibleString',
  27: 'GeneralString',
  28: 'UniversalString',
  30: 'BMPString',
};

export function tagName(tag: number, number = tag & 0x1f): string {
  const tagClass = ['UNIVERSAL ', 'APPLICATION ', '', 'PRIVATE '][tag >> 6] ?? '';
  return (tag >> 6 === 0 ? UNIVERSAL_NAMES[number] : undefined) ?? `[${tagClass}${number}]`;
}
