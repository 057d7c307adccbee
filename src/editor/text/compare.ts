import * as vscode from 'vscode';
import { baseName, type Source } from '../../base/files';
import { printable } from '../../base/text';
import type { Comparable } from '../../engine/compare';
import { pathOf, uriOf } from '../paths';
import type { Services } from '../services';
import { answered, sourceOfTarget, targetOf } from '../targets';
import { withoutIcons } from './plain';
import { clipboardSource } from './show';

export const FIELDS_SCHEME = 'certscope-fields';

/** Each side's text is in its address, so a diff survives a reload of the window. It holds only public fields. */
export const fieldsProvider: vscode.TextDocumentContentProvider = {
  provideTextDocumentContent: ({ query }) => Buffer.from(query, 'base64url').toString(),
};

const TITLE = 'Compare Certificates';

interface Chosen {
  source: Source;
  id: string;
}

/** The explorer gives the clicked file, and then all that are selected. */
export async function compare(services: Services, argument: unknown, selected: unknown): Promise<void> {
  const files = Array.isArray(selected) && selected.length === 2 ? (selected as unknown[]) : [argument];
  const first = await chooseAt(services, files[0]);
  const second = files[1] ? await chooseAt(services, files[1]) : await chooseOther(services, first);
  const [left, right] = await Promise.all([sideOf(services, first), sideOf(services, second)]);
  const same = first.id === second.id ? ' (identical)' : '';
  const names = left.title === right.title ? [left.file, right.file] : [left.title, right.title];
  await vscode.commands.executeCommand('vscode.diff', left.uri, right.uri, `${names.join(' ↔ ')}${same}`);
}

async function sideOf({ engine }: Services, chosen: Chosen): Promise<{ title: string; file: string; uri: vscode.Uri }> {
  const { title, text } = await engine.call('comparisonSide', chosen);
  const file = printable(baseName(chosen.source.path));
  const query = Buffer.from(text).toString('base64url');
  return { title, file, uri: vscode.Uri.from({ scheme: FIELDS_SCHEME, path: `/${file}.fields`, query }) };
}

async function chooseAt(services: Services, argument: unknown): Promise<Chosen> {
  const target = await targetOf(argument, 'Choose the first certificate');
  const source = sourceOfTarget(target);
  return target.id?.startsWith('certificate:') ? { source, id: target.id } : chooseIn(services, source);
}

async function chooseIn({ engine, passwords }: Services, source: Source): Promise<Chosen> {
  const found = await passwords.withPasswords(() => engine.call('comparablesIn', { source }));
  const placeHolder = `Which certificate of ${printable(baseName(source.path))}?`;
  const items = found.map(itemOf);
  const chosen = items[1]
    ? await vscode.window.showQuickPick(items, { title: TITLE, placeHolder, ignoreFocusOut: true })
    : items[0];
  return { source, id: answered(chosen).id };
}

async function chooseOther(services: Services, first: Chosen): Promise<Chosen> {
  const file = { label: '$(folder-opened) A file…', alwaysShow: true };
  const clipboard = { label: '$(clippy) The clipboard', alwaysShow: true };
  const known = (await services.engine.call('comparablesFor', first)).map((comparable) => ({
    ...itemOf(comparable),
    detail: withoutIcons(printable(vscode.workspace.asRelativePath(uriOf(comparable.path)))),
  }));
  const options = { title: TITLE, placeHolder: 'Compare it with…', matchOnDetail: true, ignoreFocusOut: true };
  const chosen = answered(await vscode.window.showQuickPick([file, clipboard, ...known], options));
  if ('id' in chosen) return { source: sourceOfTarget(chosen), id: chosen.id };
  if (chosen === clipboard) return chooseIn(services, await clipboardSource());
  const uris = await vscode.window.showOpenDialog({ title: 'Choose the second certificate' });
  return chooseIn(services, sourceOfTarget({ path: pathOf(answered(uris?.[0])) }));
}

function itemOf({ path, id, title, detail }: Comparable): vscode.QuickPickItem & { path: string; id: string } {
  return { path, id, label: withoutIcons(title), description: detail };
}
