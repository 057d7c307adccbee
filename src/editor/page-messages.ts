// A host pushes a page's whole state; the page asks for everything else by calls that have a reply or an error.

/** Calls by name. Each takes at most one argument; arguments and results are plain JSON. */
export type CallTable<Calls> = { [Name in keyof Calls]: (argument: never) => unknown };

/** Calls that every page has. */
export interface CommonCalls {
  copy(text: string): void;
}

export type ToHost = { type: 'needs-state' } | { type: 'call'; id: number; name: string; argument: unknown };

export type ToPage<State> =
  | { type: 'state'; state: State }
  | { type: 'reply'; id: number; result: unknown }
  | { type: 'failure'; id: number; message: string };
