import { Asn1 } from '../asn1/reader';
import { tagName } from '../asn1/tags';
import { toHex } from '../base/bytes';
import { attempt, CertscopeError } from '../base/error';
import { plural } from '../base/text';
import { asn1Value, wrappedBy } from './asn1-value';
import type { Field } from './view';

/** More than anyone reads in a tree of fields. The ASN.1 tab has the rest. */
const MAX_FIELDS = 500;
const MAX_VALUE_BYTES = 1024;

/** Bytes of unknown meaning as a tree of ASN.1 elements. What is not ASN.1 is given in hex. Never throws. */
export function asn1Fields(bytes: Uint8Array): Field[] {
  let room = MAX_FIELDS;

  function fieldsBetween(start: number, end: number, depth: number): Field[] {
    const fields: Field[] = [];
    for (let at = start; at < end;) {
      if (room-- <= 0) return [...fields, { label: 'Not shown', value: plural(end - at, 'more byte') }];
      const element = attempt(() => new Asn1(bytes, at, end, depth));
      if (element instanceof CertscopeError) return [...fields, rawField(bytes.subarray(at, end))];
      fields.push(fieldOf(element));
      at = element.end;
    }
    return fields;
  }

  function fieldOf(element: Asn1): Field {
    const label = tagName(element.tag, element.tagNumber);
    const start = element.constructed ? element.contentStart : wrappedBy(element)?.start;
    if (start === undefined) return { label, value: asn1Value(element, MAX_VALUE_BYTES), code: true };
    return { label, open: true, children: fieldsBetween(start, element.contentEnd, element.depth + 1) };
  }

  return fieldsBetween(0, bytes.length, 0);
}

function rawField(bytes: Uint8Array): Field {
  const more = bytes.length > MAX_VALUE_BYTES ? '…' : '';
  return { label: 'Bytes', value: toHex(bytes.subarray(0, MAX_VALUE_BYTES)) + more, code: true };
}
