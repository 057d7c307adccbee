import * as vscode from 'vscode';
import type { ScanFinding } from '../../engine/scan/folder';
import { rangeOf } from '../paths';
import { diagnosticOf, type Markers } from './markers';

function actionsFor(finding: ScanFinding): vscode.CodeAction[] {
  const diagnostics = [diagnosticOf(finding)];
  const action = (title: string, command: string, argument: unknown): vscode.CodeAction =>
    Object.assign(new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix), {
      diagnostics,
      command: { title, command, arguments: [argument] },
    });
  const fixes = (finding.fixes ?? []).map((fix, index) =>
    Object.assign(action(fix.title, 'certscope.applyFix', fix), { isPreferred: index === 0 && fix.kind === 'edit' }),
  );
  if (finding.rule === 'invalid-configuration') return fixes;
  const about = finding.host === undefined ? finding.rule : `${finding.rule}, ${finding.host}`;
  return [...fixes, action(`Ignore this finding (${about})…`, 'certscope.ignoreFinding', finding)];
}

/** Offers the fixes of a finding on each of its lines. */
export function registerActions(markers: Markers): vscode.Disposable {
  const provider: vscode.CodeActionProvider = {
    provideCodeActions: ({ uri }, { start, end }) =>
      markers
        .in(uri)
        .filter(({ location }) => {
          const range = rangeOf(location.span);
          return range.start.line <= end.line && start.line <= range.end.line;
        })
        .flatMap(actionsFor),
  };
  return vscode.languages.registerCodeActionsProvider({ pattern: '**' }, provider, {
    providedCodeActionKinds: [vscode.CodeActionKind.QuickFix],
  });
}
