import * as vscode from 'vscode';
import { folderOf } from '../../base/files';
import { printable } from '../../base/text';
import type { Made } from '../../engine/make/made';
import type { OperationName, RequestOf, ResultOf } from '../../engine/operations';
import { withoutLinks } from '../messages';
import { uriOf } from '../paths';
import { savedMessage, saveFiles } from '../save';
import type { Services } from '../services';
import { answered } from '../targets';
import { showInViewer } from '../viewer/open';

/** Runs a use case behind a progress notification, asking for the passwords that it needs. */
export function run<N extends OperationName>(
  { engine, passwords }: Services,
  title: string,
  name: N,
  request: RequestOf<N>,
): Promise<ResultOf<N>> {
  return passwords.withPasswords(() => engine.withProgress(title, name, request));
}

/** As `run`, for a quick question to the engine. */
export function ask<N extends OperationName>(
  { engine, passwords }: Services,
  name: N,
  request: RequestOf<N>,
): Promise<ResultOf<N>> {
  return passwords.withPasswords(() => engine.call(name, request));
}

interface Delivery {
  /** Files that the user has agreed to replace already. */
  agreed?: readonly string[];
  /** Shows the result in the viewer. Otherwise the notification only offers that. */
  open?: boolean;
}

/** Saves what was made, and says so. */
export async function deliver({ files, summary, notes, show }: Made, { agreed, open }: Delivery): Promise<void> {
  const saved = answered(await saveFiles(files, agreed));
  if (open && show) await showInViewer(show);
  const [path = ''] = saved.written;
  const message = withoutLinks([summary, savedMessage(saved), ...notes].join(' '));
  const buttons = [...(show && !open ? [OPEN] : []), REVEAL];
  void vscode.window.showInformationMessage(message, ...buttons).then((answer) => {
    if (answer === OPEN && show) return showInViewer(show);
    if (answer === REVEAL) return reveal(path);
    return undefined;
  });
}

const OPEN = 'Open';
const REVEAL = 'Show in Explorer';

async function reveal(path: string): Promise<void> {
  const uri = uriOf(path);
  if (vscode.workspace.getWorkspaceFolder(uri)) await vscode.commands.executeCommand('revealInExplorer', uri);
  else await vscode.env.openExternal(uriOf(folderOf(path)));
}

/** A path as the user knows it. */
export function shownPath(path: string): string {
  return printable(vscode.workspace.asRelativePath(uriOf(path)));
}

/** A quick pick draws `$(name)` as an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '\\$(');
}
