import { addField, type Value } from './value';

const SECTION = String.raw`\[{1,2}(?<section>[^\]\r\n]{1,200})\]`;
const NAME = String.raw`(?<lead>(?:export[ \t]{1,8})?)(?<name>[A-Za-z_][\w.-]{0,200})(?:[ \t]{0,80}[=:][ \t]{0,80}|[ \t]{1,80})`;
const QUOTED = String.raw`(?<quote>"""|'''|"|')(?<quoted>[^]{0,65536}?)\k<quote>`;
const LINE = new RegExp(String.raw`^(?<margin>[ \t]{0,80})(?:${SECTION}|${NAME}(?:${QUOTED}|(?<bare>.*))|\{.*)`, 'gm');
const INLINE_TABLE = /\{[^{}]{1,2000}\}/g;
const INLINE_FIELD = /([\w-]{1,200})[ \t]{0,80}=[ \t]{0,80}["']([^"']*)["']/g;

/** TOML's `{ name = "text" }`, in a line that starts at `offset`. */
function inlineTablesIn(line: string, offset: number): Value[] {
  return [...line.matchAll(INLINE_TABLE)].map((table) => {
    const fields = new Map<string, Value>();
    for (const { 0: field, 1: name = '', 2: text = '', index } of table[0].matchAll(INLINE_FIELD)) {
      const end = offset + table.index + index + field.length - 1;
      addField(fields, name, { range: { start: end - text.length, end }, text });
    }
    return { range: { start: offset, end: offset + line.length }, fields };
  });
}

/**
 * The settings of a TOML, INI, .env or .properties file. Each section is an item, with the section's name as its one
 * field: a name may come again, as `[[tls.certificates]]` does.
 */
export function parseFlat(text: string): Value {
  const range = { start: 0, end: text.length };
  let fields = new Map<string, Value>();
  const top = { range, fields, items: [] as Value[] };
  let tables: Value[] = [];
  for (const { 0: line, index, groups = {} } of text.matchAll(LINE)) {
    const { margin = '', lead = '', section, name = '', quote = '', quoted, bare = '' } = groups;
    if (section !== undefined) {
      fields = new Map();
      top.items.push({ range, fields: new Map([[section.trim(), { range, fields }]]) });
      continue;
    }
    if (name) tables = [];
    if (!name || /^[[{]/.test(bare)) for (const table of inlineTablesIn(line, index)) tables.push(table);
    if (!name) continue;
    const nameStart = index + margin.length + lead.length;
    const start = index + line.length - quote.length - (quoted ?? bare).length;
    const value = quoted ?? bare.replace(/[ \t][#;].*/, '').trimEnd();
    addField(fields, name, {
      range: { start, end: start + value.length },
      name: { start: nameStart, end: nameStart + name.length },
      text: value,
      items: /^[[{]/.test(bare) ? tables : undefined,
    });
  }
  return top;
}
