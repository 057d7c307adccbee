import type { Source } from '../base/files';
import { entriesOf } from '../read/entry';
import { read } from '../read/read';
import { type Annotation, annotationOf } from '../report/annotation';
import type { Context } from './context';
import { load } from './load';

/** More would stall the editor, and nobody reads so many in the text. The viewer lists them all. */
const MOST_ANNOTATIONS = 2000;

/** The objects in a text that is being edited. It is asked after every change, so only cheap passwords are guessed. */
export async function annotate(
  { path, text }: { path: string; text: string },
  context: Context,
): Promise<Annotation[]> {
  const options = { passwords: context.passwordsFor(path), cheapGuessesOnly: true, signal: context.signal };
  const { entries } = await read(Buffer.from(text), options);
  return entries.slice(0, MOST_ANNOTATIONS).flatMap((entry) => annotationOf(entry, context) ?? []);
}

/** Completes "The clipboard …" where there is nothing in it to show. */
export async function absenceIn({ source }: { source: Source }, context: Context): Promise<string | undefined> {
  const { entries, text } = await load(source, context);
  const foreign = entriesOf(entries, 'foreign');
  if (entries.length > foreign.length) return undefined;
  if (foreign[0]) return `holds ${foreign[0].content.what}`;
  return text?.trim() === '' ? 'holds no text' : 'holds no certificate, key, request or CRL';
}
