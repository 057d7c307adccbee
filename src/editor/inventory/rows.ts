import * as vscode from 'vscode';
import { baseName } from '../../base/files';
import type { Target } from '../../base/finding';
import { capitalised, listed } from '../../base/text';
import { isoDate, relativeTime } from '../../base/time';
import { type CatalogEntry, type Occurrence, occurrenceText } from '../../catalog/catalog';
import { type EndpointState, endpointStatus, endpointVerdict, expiryText } from '../../report/watch';
import type { Listed } from '../watch/settings';

/** A row of the Certificates view. VS Code hands it to the commands of its menu, so it is their `Target` too. */
export interface Row extends Partial<Target> {
  /** Of an endpoint. */
  name?: string;
}

export interface Drawn {
  item: vscode.TreeItem;
  row?: Row;
  children?: () => Drawn[] | Promise<Drawn[]>;
}

type Status = CatalogEntry['status'];

const ICONS: Record<Status, [icon: string, colour?: string]> = {
  error: ['error', 'problemsErrorIcon.foreground'],
  warning: ['warning', 'problemsWarningIcon.foreground'],
  info: ['info', 'problemsInfoIcon.foreground'],
  locked: ['lock'],
  ok: ['pass', 'testing.iconPassed'],
};

export function statusIcon(status: Status): vscode.ThemeIcon {
  const [icon, colour] = ICONS[status];
  return new vscode.ThemeIcon(icon, colour === undefined ? undefined : new vscode.ThemeColor(colour));
}

/** Its label, description and tooltip are plain text, so nothing from a file can become a link. */
export function treeItem(label: string, more: Partial<vscode.TreeItem>): vscode.TreeItem {
  return Object.assign(new vscode.TreeItem(label), more);
}

export const runs = (command: string, ...args: unknown[]): vscode.Command => ({
  title: 'Open',
  command,
  arguments: args,
});

const MOST_CHILDREN = 100;

function placeRow(place: Occurrence, id: string, kind: CatalogEntry['kind']): Drawn {
  const row = { path: place.path, id };
  const isKey = kind === 'private-key';
  const item = treeItem(baseName(place.file) + (place.within ?? ''), {
    description: `${isKey ? 'private key · ' : ''}${occurrenceText({ ...place, within: '' })}`,
    tooltip: occurrenceText(place),
    iconPath: new vscode.ThemeIcon(isKey ? 'key' : 'file'),
    contextValue: kind,
    command: runs('certscope.showEntry', row),
  });
  return { item, row };
}

/** A finding opens where it can be mended. */
function problemRow({ severity, message, place }: CatalogEntry['problems'][number]): Drawn {
  const { path = '', line } = place;
  const command = runs('certscope.showEntry', { path, line });
  const tooltip = `${message}\n${occurrenceText(place)}`;
  return { item: treeItem(message, { iconPath: statusIcon(severity), tooltip, command }) };
}

function endText({ kind, notAfter }: CatalogEntry, now: number): string | undefined {
  if (notAfter === undefined) return undefined;
  return kind === 'crl' ? `due ${relativeTime(notAfter, now)}` : expiryText(notAfter, now);
}

export function entryRow(entry: CatalogEntry, now: number): Drawn {
  const { id, kind, title, subtitle, status, issuer, serial, hosts = [], notAfter, problems, places, key } = entry;
  const row = { path: places[0]?.path, id: kind === 'file' ? undefined : id };
  const end = endText(entry, now);
  const description = [end ?? subtitle, places.length > 1 && `${places.length} copies`, key && 'with key'];
  const tooltip = [
    `${title} · ${subtitle}`,
    end && `${capitalised(end)}, on ${isoDate(notAfter ?? 0)}`,
    hosts.length && `For ${listed(hosts, 8)}`,
    issuer && `Issued by ${issuer}`,
    serial && `Serial ${serial}`,
    `In ${listed(places.map(occurrenceText))}`,
    ...problems.slice(0, 3).map(({ message }) => `\n${message}`),
  ];
  const item = treeItem(title, {
    description: description.filter(Boolean).join(' · '),
    tooltip: tooltip.filter(Boolean).join('\n'),
    iconPath: statusIcon(status),
    contextValue: kind,
    command: runs('certscope.showEntry', kind === 'file' ? (problems[0]?.place ?? row) : row),
  });
  const children = (): Drawn[] => [
    ...problems.slice(0, MOST_CHILDREN).map(problemRow),
    ...(kind === 'file' ? [] : places).slice(0, MOST_CHILDREN).map((place) => placeRow(place, id, kind)),
    ...(key?.places.slice(0, MOST_CHILDREN).map((place) => placeRow(place, key.id, 'private-key')) ?? []),
  ];
  return { item, row, children };
}

export function endpointRow(
  { name }: Listed,
  isAllowed: boolean,
  state: EndpointState | undefined,
  now: number,
): Drawn {
  const row = { name };
  if (!isAllowed) {
    const tooltip = 'This workspace lists it. Certscope connects to it only after you agree.';
    const iconPath = new vscode.ThemeIcon('eye-closed');
    return { row, item: treeItem(name, { description: 'not watched', tooltip, iconPath, contextValue: 'unwatched' }) };
  }
  const shared = { contextValue: 'endpoint', command: runs('certscope.showHistory', row) };
  if (!state) {
    return {
      row,
      item: treeItem(name, { ...shared, description: 'checking…', iconPath: new vscode.ThemeIcon('loading~spin') }),
    };
  }
  const { failure, notAfter, findings } = state;
  const status = endpointStatus(state);
  const fault = findings.find(({ rule, severity }) => severity !== 'info' && !/^expir/.test(rule))?.rule;
  const description = [failure && 'no handshake', fault, notAfter !== undefined && expiryText(notAfter, now)];
  const item = treeItem(name, {
    ...shared,
    description: description.filter(Boolean).join(' · '),
    tooltip: `${name}\n${endpointVerdict(state).text}`,
    iconPath: statusIcon(status),
  });
  return { row, item };
}
