import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { CrlRow } from '../../../report/crl-entries';
import {
  CopyButton,
  Filter,
  isCopyKey,
  localTime,
  marked,
  rowAfterKey,
  useVisibleRows,
  utcTime,
} from '../../components';
import { call } from './call';
import { counted } from './file';
import { usePages } from './pages';

const ROW_HEIGHT = 24;
const PAGE_ROWS = 200;

export function CrlTab({ id }: { id: string }): VNode {
  const [typed, setTyped] = useState('');
  const [active, setActive] = useState(-1);
  const [total, setTotal] = useState<number>();
  const query = typed.trim();
  const prefix = useId();
  const visible = useVisibleRows(total ?? 0, ROW_HEIGHT);
  const { first, end } = visible;
  const latestQuery = useRef(query);
  latestQuery.current = query;

  const pageOf = (index: number): number => Math.floor(Math.max(0, index) / PAGE_ROWS);
  const pages = usePages(query, pageOf(first), pageOf(end - 1), async (number) => {
    const page = await call('crlEntries', { id, query, start: number * PAGE_ROWS, count: PAGE_ROWS });
    if (query === latestQuery.current) setTotal(page.total);
    return page.rows;
  });
  const isAnswered = pages.get(pageOf(first)) !== undefined;

  useLayoutEffect(() => {
    setActive(-1);
    visible.reveal(0);
  }, [query]);

  function onKeyDown(event: KeyboardEvent): void {
    const copyButton = document.getElementById(prefix + active)?.querySelector('button');
    if (isCopyKey(event)) return copyButton?.click();
    const to = rowAfterKey(event.key, active, total ?? 0, visible.pageSize);
    if (to === undefined) return;
    event.preventDefault();
    setActive(to);
    visible.reveal(to);
  }

  const indexes = Array.from({ length: end - first }, (_, offset) => first + offset);
  return (
    <>
      <div class="toolbar">
        <Filter
          label="Search entries"
          placeholder="Serial number, date (2026-03) or reason"
          value={typed}
          onChange={setTyped}
        />
        <span class="muted" role="status">
          {query && (isAnswered ? counted(total ?? 0, 'match', 'matches') : 'Searching…')}
        </span>
      </div>
      {pages.error && <p class="nothing">{pages.error}</p>}
      {total === 0 && isAnswered && <p class="nothing">{query ? 'No entry matches.' : 'This CRL revokes nothing.'}</p>}
      <div
        class="entries"
        role="table"
        aria-label="Revoked certificates"
        aria-rowcount={(total ?? 0) + 1}
        hidden={!total}
      >
        <div class="entry head" role="row" aria-rowindex={1}>
          {['#', 'Serial number', 'Revoked', 'Reason'].map((title) => (
            <span role="columnheader">{title}</span>
          ))}
        </div>
        <div class="scrolls" role="rowgroup" ref={visible.ref} tabIndex={0} onKeyDown={onKeyDown}>
          <div class="rows" role="presentation" style={visible.style}>
            {indexes.map((index) => (
              <div
                key={index}
                id={prefix + index}
                class={index === active ? 'entry active' : 'entry'}
                role="row"
                aria-rowindex={index + 2}
                onClick={() => setActive(index)}
              >
                <Cells row={pages.get(pageOf(index))?.[index % PAGE_ROWS]} query={query} />
              </div>
            ))}
          </div>
        </div>
      </div>
      <p class="spoken" role="status">
        {spokenRow(pages.get(pageOf(active))?.[active % PAGE_ROWS])}
      </p>
    </>
  );
}

function spokenRow(row: CrlRow | undefined): string | undefined {
  return row && `${row.serial}, ${row.revokedAt === undefined ? '' : utcTime(row.revokedAt)}, ${row.reason}`;
}

function Cells({ row, query }: { row: CrlRow | undefined; query: string }): VNode {
  if (!row) return <span role="cell">…</span>;
  const { number, serial, revokedAt, reason } = row;
  return (
    <>
      <span role="cell" class="muted">
        {number.toLocaleString('en-US')}
      </span>
      <span role="cell" class="serial">
        <span class="code" title={serial}>
          {marked(serial, query.replaceAll(':', ''))}
        </span>
        {serial && <CopyButton text={serial} what="serial number" tabIndex={-1} />}
      </span>
      <span role="cell" title={revokedAt === undefined ? undefined : `${localTime(revokedAt)} local`}>
        {revokedAt !== undefined && utcTime(revokedAt)}
      </span>
      <span role="cell" title={reason}>
        {reason}
      </span>
    </>
  );
}
