import * as vscode from 'vscode';
import type { Annotation } from '../../report/annotation';
import { rangeOf } from '../paths';
import type { Annotations } from './annotations';
import { withoutIcons } from './plain';

export function outlineProvider(annotations: Annotations): vscode.DocumentSymbolProvider {
  return { provideDocumentSymbols: async (document) => (await annotations.of(document)).map(symbolOf) };
}

function symbolOf({ title, note, kind, span }: Annotation): vscode.DocumentSymbol {
  const symbolKind = kind.endsWith('key') || kind === 'locked' ? vscode.SymbolKind.Key : vscode.SymbolKind.Object;
  // VS Code refuses the whole outline for one blank name.
  const name = withoutIcons(title).trim() || '(no name)';
  return new vscode.DocumentSymbol(name, note, symbolKind, rangeOf(span), rangeOf({ ...span, to: span.from }));
}
