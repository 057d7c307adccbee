import type { Span } from './text';

/** Where something lies within one file. */
export interface Place {
  /** Absent in a binary file, and in a member of an archive. */
  span?: Span;
  /** The keystore entry. */
  alias?: string;
  /** The archive members that lead to it, outermost first. */
  members?: readonly string[];
}

export interface Location extends Place {
  /** Separated by `/` on every system. For a live endpoint, `host:port`. */
  path: string;
}

export interface Located<T> {
  value: T;
  location: Location;
}
