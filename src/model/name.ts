import { Oid } from '../asn1/oids';
import type { Asn1 } from '../asn1/reader';
import { Tag } from '../asn1/tags';
import { isString, readOid, readString } from '../asn1/values';
import { toHex, toLatin1 } from '../base/bytes';
import { orUndefined } from '../base/error';

export interface Attribute {
  readonly oid: string;
  readonly element: Asn1;
  /** Absent where the value is no string. */
  readonly text: string | undefined;
}

/** RFC 4514 puts the most specific part first; OpenSSL keeps the order of the encoding. */
export type NameOrder = 'rfc4514' | 'openssl';

export const ATTRIBUTE_KEYWORDS: Readonly<Partial<Record<string, string>>> = {
  '2.5.4.3': 'CN',
  '2.5.4.4': 'SN',
  '2.5.4.5': 'serialNumber',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '2.5.4.12': 'title',
  '2.5.4.13': 'description',
  '2.5.4.15': 'businessCategory',
  '2.5.4.17': 'postalCode',
  '2.5.4.41': 'name',
  '2.5.4.42': 'GN',
  '2.5.4.43': 'initials',
  '2.5.4.44': 'generationQualifier',
  '2.5.4.46': 'dnQualifier',
  '2.5.4.65': 'pseudonym',
  '2.5.4.97': 'organizationIdentifier',
  '0.9.2342.19200300.100.1.1': 'UID',
  '0.9.2342.19200300.100.1.25': 'DC',
  '1.2.840.113549.1.9.1': 'emailAddress',
  '1.2.840.113549.1.9.2': 'unstructuredName',
  '1.3.6.1.4.1.311.60.2.1.1': 'jurisdictionL',
  '1.3.6.1.4.1.311.60.2.1.2': 'jurisdictionST',
  '1.3.6.1.4.1.311.60.2.1.3': 'jurisdictionC',
};

/** An X.501 distinguished name. Its text comes from a file: pass it through `printable` before showing it. */
export class Name {
  /** In the order of the encoding, most general first. */
  readonly rdns: readonly (readonly Attribute[])[];
  #key?: string;

  constructor(private readonly element: Asn1) {
    this.rdns = element.items().map((rdn) => readRdn(rdn));
  }

  get der(): Uint8Array {
    return this.element.raw;
  }

  /** Equal for names that match by RFC 5280 section 7.1. */
  get key(): string {
    return (this.#key ??= this.rdns.map(rdnKey).join('\n'));
  }

  get isEmpty(): boolean {
    return this.rdns.length === 0;
  }

  equals(other: Name): boolean {
    return this === other || this.key === other.key;
  }

  values(oid: string): string[] {
    const values = [];
    for (const rdn of this.rdns) {
      for (const attribute of rdn)
        if (attribute.oid === oid && attribute.text !== undefined) values.push(attribute.text);
    }
    return values;
  }

  /** The most specific one, where there are several. */
  get commonName(): string | undefined {
    return this.values(Oid.commonName).at(-1);
  }

  /** The one part by which people would call it. */
  get label(): string {
    const telling = [Oid.commonName, Oid.organizationalUnit, Oid.organization, Oid.emailAddress];
    for (const oid of telling) {
      const value = this.values(oid).at(-1);
      if (value) return value;
    }
    return this.toString();
  }

  toString(order: NameOrder = 'rfc4514'): string {
    const parts = this.rdns.map(rdnText);
    return order === 'rfc4514' ? parts.reverse().join(',') : parts.join(', ');
  }
}

export function readRdn(element: Asn1, tag: number = Tag.set): Attribute[] {
  return element.items(tag).map((attribute) => {
    const fields = attribute.fields();
    const oid = readOid(fields.next());
    const value = fields.next();
    return { oid, element: value, text: isString(value) ? orUndefined(() => readString(value)) : undefined };
  });
}

export function rdnText(rdn: readonly Attribute[]): string {
  const valueText = ({ text, element }: Attribute): string =>
    text?.replace(/^[ #]|[,+"\\<>;]| $/g, '\\$&') ?? `#${toHex(element.raw)}`;
  return rdn.map((part) => `${ATTRIBUTE_KEYWORDS[part.oid] ?? part.oid}=${valueText(part)}`).join('+');
}

/** Equal for relative names that match. It holds no line break. */
export function rdnKey(rdn: readonly Attribute[]): string {
  const keys = rdn.map(({ oid, text, element }) =>
    text === undefined ? `${oid}#${JSON.stringify(toLatin1(element.raw))}` : `${oid}=${JSON.stringify(prepared(text))}`,
  );
  return keys.sort().join('+');
}

/** RFC 4518: case, compatibility forms and the amount of white space do not count. */
function prepared(text: string): string {
  const folded = /^[ -~]*$/.test(text)
    ? text.toLowerCase()
    : text
        .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
        .normalize('NFKC')
        .toUpperCase()
        .toLowerCase();
  return folded.trim().replace(/\s+/g, ' ');
}
