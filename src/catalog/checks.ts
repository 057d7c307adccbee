import type { Database } from 'node-sqlite3-wasm';
import type { Time } from '../base/time';
import { rowsOf } from './store';

/** One visit to an endpoint. It has either a failure or a certificate. */
export interface Check {
  endpoint: string;
  at: Time;
  failure?: string;
  handshakeMs?: number;
  sha256?: string;
  label?: string;
  notAfter?: Time;
}

/** Both ends count. */
export interface Range {
  from: Time;
  to: Time;
}

const COLUMNS = 'endpoint, at, failure, handshake_ms AS handshakeMs, sha256, label, not_after AS notAfter';

export function addCheck(database: Database, check: Check): void {
  const { endpoint, at, failure, handshakeMs, sha256, label, notAfter } = check;
  const values = [endpoint, at, failure, handshakeMs, sha256, label, notAfter].map((value) => value ?? null);
  database.run('INSERT INTO checks VALUES (?, ?, ?, ?, ?, ?, ?)', values);
}

export function forgetBefore(database: Database, time: Time): void {
  for (const table of ['checks', 'announced']) database.run(`DELETE FROM ${table} WHERE at < ?`, time);
}

/** Oldest first. */
export function checksOf(database: Database, endpoint: string, { from, to }: Range): Check[] {
  const sql = `SELECT ${COLUMNS} FROM checks WHERE endpoint = ? AND at BETWEEN ? AND ? ORDER BY at, rowid`;
  return rowsOf(database, sql, [endpoint, from, to]);
}

/** The last check up to a time that saw a certificate. */
export function lastSeen(database: Database, endpoint: string, until: Time): Check | undefined {
  const sql = `SELECT ${COLUMNS} FROM checks WHERE endpoint = ? AND at <= ? AND sha256 NOT NULL ORDER BY at DESC, rowid DESC LIMIT 1`;
  return rowsOf<Check>(database, sql, [endpoint, until])[0];
}

export interface EndpointSummary extends Range {
  endpoint: string;
  checks: number;
  failures: number;
}

export function endpointsIn(database: Database, { from, to }: Range): EndpointSummary[] {
  const sql = `SELECT endpoint, min(at) AS "from", max(at) AS "to", count(*) AS checks, count(failure) AS failures
    FROM checks WHERE at BETWEEN ? AND ? GROUP BY endpoint ORDER BY endpoint`;
  return rowsOf(database, sql, [from, to]);
}
