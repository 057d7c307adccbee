import type { Certificate } from '../model/certificate';
import { fieldsOf } from './fields';
import type { FieldOptions } from './fields/common';
import type { Field } from './view';

/** A certificate with one field on each line, laid out so that a line diff of two is a diff of their fields. */
export function comparableText(certificate: Certificate, options: FieldOptions): string {
  const fields = fieldsOf({ content: certificate, place: {} }, options).map((field) => {
    if (field.label.startsWith('Extensions')) return inFixedOrder(field);
    // Its parts are the same number in other bases.
    return field.label === 'Serial number' ? { ...field, children: [] } : field;
  });
  return fields.map((field) => linesOf(field, '')).join('\n');
}

/** Issuers write extensions in different orders, to no effect. */
function inFixedOrder({ children = [] }: Field): Field {
  return { label: 'Extensions', children: children.toSorted((a, b) => a.label.localeCompare(b.label, 'en')) };
}

function linesOf({ label, value = '', tag, children = [] }: Field, indent: string): string {
  // A value that only sums up its parts would make one change show twice.
  const isSummary = children.length > 0 && children.every((child) => child.value && value.includes(child.value));
  const line = [`${indent}${label}:`, !isSummary && value, tag && `(${tag})`].filter(Boolean).join(' ');
  return `${line}\n${children.map((child) => linesOf(child, `${indent}  `)).join('')}`;
}
