import * as vscode from 'vscode';
import type { Annotation } from '../../report/annotation';
import { rangeOf } from '../paths';
import { type Annotations, iconOf } from './annotations';
import { asMarkdown } from './plain';
import { SHOW_OBJECT } from './show';

/** A chain and its key. */
const MOST_SHOWN = 4;

export function hoverProvider(annotations: Annotations): vscode.HoverProvider {
  return {
    async provideHover(document, position) {
      if (!vscode.workspace.getConfiguration('certscope', document).get('hover')) return undefined;
      const here = (await annotations.of(document)).filter(({ span }) => rangeOf(span).contains(position));
      if (!here[0]) return undefined;
      const parts = here.slice(0, MOST_SHOWN).map((annotation) => describe(document.uri, annotation));
      if (here.length > parts.length) parts.push(new vscode.MarkdownString(`and ${here.length - parts.length} more`));
      return new vscode.Hover(parts, rangeOf(here[0].span));
    },
  };
}

function describe(uri: vscode.Uri, annotation: Annotation): vscode.MarkdownString {
  const { title, note, details, id } = annotation;
  // A bracket in the file's name would end the link.
  const query = encodeURIComponent(JSON.stringify([uri.toString(), id]))
    .replaceAll('(', '%28')
    .replaceAll(')', '%29');
  const paragraphs = [
    `${iconOf(annotation)} **${asMarkdown(title.trim())}**${note && ` · ${asMarkdown(note)}`}`,
    details.map(([label, value]) => `**${label}:** ${asMarkdown(value)}`).join('  \n'),
    `[Show in the viewer](command:${SHOW_OBJECT}?${query} "Show in the Certscope viewer")`,
  ];
  const markdown = new vscode.MarkdownString(paragraphs.filter(Boolean).join('\n\n'), true);
  markdown.isTrusted = { enabledCommands: [SHOW_OBJECT] };
  return markdown;
}
