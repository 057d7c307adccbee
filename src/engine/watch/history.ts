import { type Check, checksOf, endpointsIn, type EndpointSummary, lastSeen, type Range } from '../../catalog/checks';
import { withStore } from '../../catalog/store';
import { type Chart, chartFrom } from '../../report/watch';

interface HistoryRequest extends Range {
  store: string;
  endpoint: string;
}

export function listHistory({ store, ...range }: Omit<HistoryRequest, 'endpoint'>): Promise<EndpointSummary[]> {
  return withStore(store, (database) => endpointsIn(database, range));
}

export function historyOf({ store, endpoint, ...range }: HistoryRequest): Promise<Check[]> {
  return withStore(store, (database) => checksOf(database, endpoint, range));
}

export function chartOf({ store, endpoint, ...range }: HistoryRequest): Promise<Chart> {
  return withStore(store, (database) =>
    chartFrom(checksOf(database, endpoint, range), lastSeen(database, endpoint, range.from - 1)),
  );
}
