import type { Files } from '../../../support';

/** What a layout deploys. The tests put a fault into one of these at a time. */
export interface Kit {
  chain: string;
  key: string;
  host: string;
}

/**
 * The files of a repository, by what is special about it. Marks show where each fault belongs: `‹key›` a wrong key,
 * `‹host›` a wrong name, `‹chain›` a missing intermediate or a wrong order, and `‹usage›` a certificate for another use.
 */
export type Layouts = Record<string, (kit: Kit) => Files>;
