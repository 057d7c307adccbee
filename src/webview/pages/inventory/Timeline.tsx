import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Time } from '../../../base/time';
import type { CatalogEntry } from '../../../catalog/catalog';
import { localDate, StatusIcon, Tree } from '../../components';
import { open, placesText } from './call';

export type Dated = CatalogEntry & { notAfter: Time };

const DAY = 86_400_000;
const BINS = 60;
const TICKS: [days: number, label: string][] = [
  [7, '1 week'],
  [30, '1 month'],
  [91, '3 months'],
  [365, '1 year'],
  [3652, '10 years'],
];

/** Logarithmic away from today, so that next week and a root of twenty years both have room. The past gets little. */
function percentOf(days: number): number {
  const reach = Math.min(1, Math.log1p(Math.abs(days) / 3) / Math.log1p((30 * 365) / 3));
  return 14 + reach * (days < 0 ? -13 : 85);
}

function leftText(days: number): string {
  const span = Math.abs(days);
  const [count, unit] =
    span >= 731
      ? [Math.floor(span / 365.25), 'years']
      : span >= 2
        ? [Math.round(span), 'days']
        : [Math.ceil(span * 24), 'h'];
  return days < 0 ? `${count} ${unit} ago` : `in ${count} ${unit}`;
}

const PERIODS: [label: string, from: number, to: number][] = [
  ['Ended', -Infinity, 0],
  ['Within 30 days', 0, 30],
  ['In 30 to 90 days', 30, 90],
  ['Later', 90, Infinity],
];

/** `entries` are in the order of their ends. */
export function Timeline({ entries, at, today }: { entries: Dated[]; at: Time; today: string }): VNode {
  const [selected, setSelected] = useState<string>();
  const rows = useMemo(
    () => entries.map((entry) => ({ key: entry.id, depth: 0, entry, days: (entry.notAfter - at) / DAY })),
    [entries, at],
  );
  const bins = useMemo(() => {
    const all = Array.from({ length: BINS }, () => ({ count: 0, statuses: new Set<string>() }));
    for (const { entry, days } of rows) {
      const bin = all[Math.floor((percentOf(days) * BINS) / 100)];
      if (bin) Object.assign(bin, { count: bin.count + 1, statuses: bin.statuses.add(entry.status) });
    }
    return all;
  }, [rows]);
  const tallest = Math.max(4, ...bins.map(({ count }) => count));
  const grid = [0, ...TICKS.map(([days]) => days)].map((days) => (
    <i class={days ? 'rule' : 'rule today'} style={{ left: `${percentOf(days)}%` }} />
  ));

  function onKeyDown({ key }: KeyboardEvent): void {
    const entry = key === 'Enter' && entries.find(({ id }) => id === selected);
    if (entry) open(entry);
  }

  return (
    <div class="timeline" onKeyDown={onKeyDown}>
      <dl class="counts">
        {PERIODS.map(([label, from, to]) => (
          <div>
            <dt>{label}</dt>
            <dd>{rows.filter(({ days }) => days >= from && days < to).length.toLocaleString('en-US')}</dd>
          </div>
        ))}
      </dl>
      <div class="overview">
        <p class="name muted">All end dates</p>
        <div class="track" aria-hidden="true">
          {grid}
          {bins.map(
            ({ count, statuses }, index) =>
              count > 0 && (
                <i
                  class={`bin status-${['error', 'warning', 'ok'].find((status) => statuses.has(status)) ?? 'info'}`}
                  title={String(count)}
                  style={{
                    left: `${(100 * index) / BINS}%`,
                    width: `${100 / BINS}%`,
                    height: `${100 * Math.sqrt(count / tallest)}%`,
                  }}
                />
              ),
          )}
          {[[0, today] as const, ...TICKS].map(([days, label]) => (
            <span style={{ left: `${percentOf(days)}%` }}>{label}</span>
          ))}
        </div>
        <span class="end" />
      </div>
      <Tree
        label="Certificates by their end"
        class="ends"
        rows={rows}
        rowHeight={42}
        selected={selected}
        onSelect={({ key }) => setSelected(key)}
        onToggle={() => undefined}
      >
        {({ entry, days }) => {
          const [end, now] = [percentOf(days), percentOf(0)];
          return (
            <div class="cells" title={entry.problems[0]?.message} onClick={() => open(entry)}>
              <div class="name">
                <StatusIcon status={entry.status} />
                <div>
                  <p>{entry.title}</p>
                  <p class="muted">{placesText(entry)}</p>
                </div>
              </div>
              <div class={`track status-${entry.status}`} aria-hidden="true">
                {grid}
                <i class="span" style={{ left: `${Math.min(end, now)}%`, width: `${Math.abs(end - now)}%` }} />
                <i class="dot" style={{ left: `${end}%` }} />
              </div>
              <div class="end">
                <p>{leftText(days)}</p>
                <p class="muted">{localDate(entry.notAfter)}</p>
              </div>
            </div>
          );
        }}
      </Tree>
    </div>
  );
}
