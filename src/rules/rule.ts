import type { Severity } from '../base/finding';

export interface Rule {
  /** Unless the finding or a setting says otherwise. */
  severity: Severity;
  summary: string;
  source: string;
}
