import { sameBytes, toBase64 } from '../base/bytes';
import type { TextEdit } from '../base/finding';
import type { TextRange } from '../base/text';
import type { Certificate } from '../model/certificate';
import type { Edit, Entry, Reading } from './entry';
import { base64At, type Base64Value } from './text/base64';
import { type Block, findBlocks } from './text/blocks';
import { bodyOf } from './text/body';
import { decodeText } from './text/decode';
import { knownFieldAt } from './text/fields';
import { applyEdits, replacement, textOf } from './text/found';
import { lineEndOf, likeValue, styleOf } from './text/style';

/**
 * Edits that put `wanted` in the place of `old`, which are entries of one carrier. They keep its escapes, indentation,
 * line ends and base64, and whatever lies between the certificates. Nothing where that cannot be done safely.
 */
export function rewriteCertificates(
  { text }: Reading,
  path: string,
  old: readonly Entry<Certificate>[],
  wanted: readonly Certificate[],
): TextEdit[] | undefined {
  const carrier = old[0]?.carrier;
  if (!text || !carrier || !wanted.length) return undefined;
  if (old.some((entry) => entry.carrier !== carrier || entry.store || entry.place.members)) return undefined;
  const inOrder = old.toSorted((a, b) => (a.place.span?.start ?? 0) - (b.place.span?.start ?? 0));
  const certificates = inOrder.map(({ content }) => content);
  const starts = [...new Set(inOrder.map(({ place }) => place.span?.start ?? 0))];
  const edits = carrier.base64Layers
    ? rewriteValues(text, starts, certificates, wanted)
    : rewriteBlocks(
        text,
        findBlocks(text).filter(({ start }) => starts.includes(start)),
        certificates,
        wanted,
      );
  return edits?.map((edit) => ({ ...edit, path }));
}

/** Where one certificate lies. */
interface Slot {
  readonly range: TextRange;
  readonly certificate: Certificate;
}

function rewriteBlocks(
  text: string,
  blocks: readonly Block[],
  old: readonly Certificate[],
  wanted: readonly Certificate[],
): Edit[] | undefined {
  const unused = [...blocks];
  const slots = old.flatMap((certificate) => {
    const holds = (block: Block): boolean =>
      sameBytes(Buffer.from(bodyOf(text, block).base64, 'base64').subarray(0, certificate.der.length), certificate.der);
    const index = unused.findIndex(holds);
    return index < 0 ? [] : unused.splice(index, 1).map((range) => ({ range, certificate }));
  });
  const style = slots[0] && styleOf(text, slots[0].range);
  if (slots.length < old.length || !style) return undefined;
  slots.sort((a, b) => a.range.start - b.range.start);
  return fill(text, slots, wanted, ({ der }) => style.write(der), style.lineBreak);
}

function rewriteValues(
  text: string,
  starts: readonly number[],
  old: readonly Certificate[],
  wanted: readonly Certificate[],
): Edit[] | undefined {
  const values = starts.flatMap((start) => base64At(text, start) ?? []);
  const [first, second] = values;
  if (!first) return undefined;
  const inner = decodeText(Buffer.from(first.base64, 'base64'));
  if (inner !== undefined) return second ? undefined : rewriteInside(text, first, inner, old, wanted);

  const slots = old.flatMap((certificate, index) => {
    const range = values[index];
    return range && sameBytes(Buffer.from(range.base64, 'base64'), certificate.der) ? [{ range, certificate }] : [];
  });
  const separator = second ? text.slice(first.end, second.start) : listSeparator(text, first);
  if (slots.length < old.length || (separator === undefined && wanted.length > 1)) return undefined;
  return fill(text, slots, wanted, ({ der }) => likeValue(text, first, toBase64(der)), separator ?? '');
}

function rewriteInside(
  text: string,
  value: Base64Value,
  inner: string,
  old: readonly Certificate[],
  wanted: readonly Certificate[],
): Edit[] | undefined {
  const blocks = findBlocks(inner);
  const edits = blocks.length
    ? rewriteBlocks(inner, blocks, old, wanted)
    : rewriteValues(inner, [inner.search(/\S/)], old, wanted);
  return edits && [replacement(text, value, likeValue(text, value, toBase64(Buffer.from(applyEdits(inner, edits)))))];
}

/** What would lie between the one item of a JSON `x5c` array and a second. */
function listSeparator(text: string, { start }: TextRange): string | undefined {
  if (knownFieldAt(text, start)?.name !== 'x5c' || text[start - 1] !== '"' || text[start - 2] === '\\')
    return undefined;
  const indent = /\n([ \t]*)"$/.exec(text.slice(Math.max(0, start - 100), start))?.[1];
  return indent === undefined ? '","' : `",${lineEndOf(text)}${indent}"`;
}

/** Fills the slots in order, adds to the last what is left over, and removes the slots that are not needed. */
function fill(
  text: string,
  slots: readonly Slot[],
  wanted: readonly Certificate[],
  write: (certificate: Certificate) => string,
  separator: string,
): Edit[] {
  const spell = (certificate: Certificate): string => {
    const present = slots.find((slot) => slot.certificate.sha256 === certificate.sha256);
    return present ? textOf(text, present.range) : write(certificate);
  };
  const edits = slots.map(({ range }, index) => {
    const own = wanted.slice(index, index === slots.length - 1 ? undefined : index + 1);
    if (own.length) return replacement(text, range, own.map(spell).join(separator));
    const lead = text.endsWith(separator, range.start) ? separator.length : 0;
    return replacement(text, { start: range.start - lead, end: range.end }, '');
  });
  return edits.filter(({ oldText, newText }) => oldText !== newText);
}
