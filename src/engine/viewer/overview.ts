import type { Source } from '../../base/files';
import { type Finding, type Fix, worstFirst } from '../../base/finding';
import type { FileView, Item, ItemView } from '../../report/view';
import type { Context } from '../context';
import { describe, inspect } from '../inspect';
import { load } from '../load';
import { type ShownFinding, shownFindings } from './findings';

export interface ShownFile extends Omit<FileView, 'findings'> {
  findings: ShownFinding[];
  isEmpty: boolean;
}

/** All that the viewer needs for its first paint. */
export interface Overview {
  file: ShownFile;
  /** The object to start with. Absent where there is none. */
  first?: ItemView;
}

export interface OverviewRequest {
  source: Source;
  /** The object to start with, if it is there. */
  id?: string;
  /** In place of those that the content has as a file. */
  findings?: Finding[];
}

export interface OverviewResult {
  /** An `Overview`. As bytes it passes through the extension host in no time, however many objects it lists. */
  json: Uint8Array;
  /** What the numbers of the page's fixes stand for. */
  fixes: Fix[];
  isText: boolean;
  hasLockedParts: boolean;
  /** Little or nothing can be seen without a password, so it is worth asking unprompted. */
  wantsPassword: boolean;
}

export async function overview({ source, id, findings }: OverviewRequest, context: Context): Promise<OverviewResult> {
  const inspected = await inspect({ source }, context);
  const { items, isText, format } = inspected;
  const shown = shownFindings({ ...inspected, findings: findings?.toSorted(worstFirst) ?? inspected.findings });
  const isEmpty = !items.length && (await load(source, context)).text?.trim() === '';
  const file = { ...inspected, findings: shown.findings, isEmpty };
  const start = startOf(items, id);
  const first = start && (await describe({ source, index: start.index }, context));
  const locked = items.filter(({ kind }) => kind === 'locked').length;
  return {
    json: new TextEncoder().encode(JSON.stringify({ file, first } satisfies Overview)),
    fixes: shown.fixes,
    isText,
    hasLockedParts: locked > 0,
    wantsPassword: locked > 0 && (locked === items.length || format === 'PKCS#12'),
  };
}

/** VS Code does not say which problem was clicked to open a viewer, so it starts with the object that is worst off. */
function startOf(items: readonly Item[], id: string | undefined): Item | undefined {
  const leading = items.filter(({ parent }) => parent === undefined);
  const isCollection = leading.length >= 10 && leading.every(({ kind }) => kind === 'certificate');
  const atFault = isCollection ? [] : items;
  return (
    items.find((item) => id !== undefined && item.id === id) ??
    atFault.find(({ status }) => status === 'error') ??
    atFault.find(({ status }) => status === 'warning') ??
    leading[0]
  );
}
