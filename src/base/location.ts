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

/** The usual case is written out, since spreading is slow enough to show in a large scan. */
export function locatedAt<T>(value: T, path: string, place: Place): Located<T> {
  const { span, alias, members } = place;
  return { value, location: span && alias === undefined && !members ? { span, path } : { ...place, path } };
}
