import * as vscode from 'vscode';
import { groupBy } from '../../base/collections';
import type { Annotation } from '../../report/annotation';
import { rangeOf } from '../paths';
import { type Annotations, headlineOf, iconOf } from './annotations';
import { withoutIcons } from './plain';
import { SHOW_OBJECT } from './show';

/** One line of base64 can hold a whole trust bundle. */
const MOST_ON_A_LINE = 3;

export function lensProvider(annotations: Annotations): vscode.CodeLensProvider {
  return {
    onDidChangeCodeLenses: annotations.onDidChange,
    async provideCodeLenses(document) {
      if (!vscode.workspace.getConfiguration('certscope', document).get('codeLens')) return [];
      const lines = groupBy(await annotations.of(document), ({ span }) => span.from.line);
      return [...lines.values()].flatMap((line) => lensesOf(document.uri, line));
    },
  };
}

function lensesOf(uri: vscode.Uri, line: Annotation[]): vscode.CodeLens[] {
  const lens = ({ span, id }: Annotation, title: string): vscode.CodeLens =>
    new vscode.CodeLens(rangeOf({ ...span, to: span.from }), {
      title,
      tooltip: 'Show in the Certscope viewer',
      command: SHOW_OBJECT,
      arguments: [uri.toString(), id],
    });
  const shown = line.length > MOST_ON_A_LINE ? line.slice(0, MOST_ON_A_LINE - 1) : line;
  const lenses = shown.map((each) => lens(each, `${iconOf(each)}\u00a0${withoutIcons(headlineOf(each))}`));
  const rest = line.slice(shown.length);
  const alarming = rest.find(({ alarm }) => alarm === 'error') ?? rest.find(({ alarm }) => alarm);
  if (rest[0])
    lenses.push(lens(alarming ?? rest[0], `${alarming ? `${iconOf(alarming)}\u00a0` : ''}${rest.length} more`));
  return lenses;
}
