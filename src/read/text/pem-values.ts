import type { Carrier, Remark } from '../entry';
import { type Block, findBlocks } from './blocks';
import { groupBlocks, isCommentedOut, isPemFile } from './carriers';
import { explainBlock } from './damage';
import { type Found, replacement, type TextContext } from './found';
import { nounFor, otherFormatFor } from './labels';
import { openBlock, type Opened } from './pem';
import { flawOfFile, flawOfValue } from './portability';

/** Reads every PEM block of a text, and says which of them lie in one value. */
export async function findPem(context: TextContext): Promise<{ found: Found[]; isPemFile: boolean }> {
  const { text, options } = context;
  const blocks = findBlocks(text);
  const inPemFile = isPemFile(text, blocks);
  const opened = new Map<Block, Opened>();
  for (const block of blocks) {
    await options.budget?.step();
    const result = await openBlock(text, block, options);
    opened.set(block, result.entries.length ? result : await explain(context, result, inPemFile));
  }

  const real = blocks.filter((block) => opened.get(block)?.entries.length);
  const found = groupBlocks(text, real, inPemFile).flatMap((group) => {
    const members = group.flatMap((block) => opened.get(block) ?? []);
    const range = { start: group[0]?.start ?? 0, end: group.at(-1)?.end ?? 0 };
    const commentedOut = isCommentedOut(text, range.start);
    const carrier: Carrier = { range, base64Layers: 0, commentedOut };
    const sound = members.filter(({ isSound }) => isSound);
    const flaw = commentedOut ? undefined : (inPemFile ? flawOfFile : flawOfValue)(text, sound);
    return members.map((member): Found => {
      const { block, entries, remarks } = member;
      return { range: block, entries, carrier, remarks: flaw?.opened === member ? [...remarks, flaw.remark] : remarks };
    });
  });
  return { found: found.sort((a, b) => a.range.start - b.range.start), isPemFile: inPemFile && found.length > 0 };
}

/** For a block that gave nothing: it holds another text, is of another format, is damaged, or never was a block. */
async function explain({ text, readInner }: TextContext, opened: Opened, inPemFile: boolean): Promise<Opened> {
  const { block, body, bytes, cause } = opened;
  if (!nounFor(block.label)) {
    const isFenced = block.begin && (block.close || block.label.startsWith('PGP')) && (inPemFile || !body.hasCode);
    return {
      ...opened,
      entries: isFenced ? [{ content: { kind: 'foreign', what: otherFormatFor(block.label) }, place: {} }] : [],
    };
  }
  // `certutil -encode` does this to a file that is PEM already.
  const inner = bytes.includes('-----BEGIN') ? await readInner(bytes) : undefined;
  if (inner?.format === 'PEM' && inner.text) {
    const edits = [replacement(text, block, inner.text.trim())];
    const remark: Remark = {
      rule: 'double-base64',
      message: 'The block holds another PEM file, and not DER: it was encoded twice. Remove the extra base64.',
      place: {},
      repair: inPemFile ? { title: 'Remove the extra base64', edits } : undefined,
    };
    return { ...opened, entries: inner.entries.map((entry) => ({ ...entry, carrier: undefined })), remarks: [remark] };
  }
  const content = explainBlock(text, block, body, {
    inPemFile: inPemFile && !isCommentedOut(text, block.start),
    cause,
  });
  return { ...opened, entries: content ? [{ content, place: {} }] : [] };
}
