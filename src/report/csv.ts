import { withColons } from '../base/bytes';
import { printable } from '../base/text';
import { isoTime, type Time } from '../base/time';
import { locationText } from './finding';
import type { InventoryItem } from './inventory';

/** A spreadsheet takes these for the start of a formula, in their full-width forms too. */
const FORMULA = /^\s*[=+\-@＝＋－＠]/;
/** And these for a number, a time or a date, which it would round or rewrite. */
const NUMERIC = /^[\d\s.,:/%eE+-]+$/;

function cell(value = ''): string {
  const text = printable(value);
  return `"${FORMULA.test(text) || NUMERIC.test(text) ? "'" : ''}${text.replaceAll('"', '""')}"`;
}

const time = (value: Time | undefined): string => (value === undefined ? '' : isoTime(value));

const COLUMNS: Record<string, (item: InventoryItem) => string | undefined> = {
  name: ({ title }) => title,
  kind: ({ role }) => role,
  status: ({ findings }) => findings[0]?.severity ?? 'ok',
  findings: ({ findings }) => findings.map(({ rule }) => rule).join(' '),
  notBefore: ({ notBefore }) => time(notBefore),
  notAfter: ({ notAfter }) => time(notAfter),
  hosts: ({ hosts }) => hosts.join(' '),
  subject: ({ subject }) => subject,
  issuer: ({ issuer }) => issuer,
  serial: ({ serial }) => serial?.replace(/[\da-f]+/, withColons),
  sha256: ({ sha256 }) => sha256,
  key: ({ key }) => key,
  locations: ({ locations }) => locations.map(locationText).join(' | '),
  keyLocations: ({ keys }) => keys.map(locationText).join(' | '),
};

/** RFC 4180, with the byte-order mark without which Excel misreads UTF-8. */
export function csvOf(items: readonly InventoryItem[]): string {
  const rows = items.map((item) => Object.values(COLUMNS).map((valueOf) => cell(valueOf(item))));
  return `\ufeff${[Object.keys(COLUMNS), ...rows].map((row) => `${row.join(',')}\r\n`).join('')}`;
}
