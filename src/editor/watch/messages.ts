import type { Time } from '../../base/time';
import type { Chart } from '../../report/watch';
import type { ItemView } from '../../report/view';

export interface HistoryState {
  endpoint: string;
  /** Grows with each round of checks, so that the page knows when to ask again. */
  revision: number;
  /** Absent while the endpoint is not being checked. */
  verdict?: ItemView['verdict'];
  checkedAt?: Time;
}

export interface HistoryCalls {
  /** The checks of the last so many days, or all that are kept. */
  chart(days: number | null): Promise<Chart>;
  checkNow(): Promise<void>;
  inspect(): Promise<void>;
}
