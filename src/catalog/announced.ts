import type { Database } from 'node-sqlite3-wasm';
import type { Time } from '../base/time';
import { rowsOf } from './store';

/**
 * Notes the facts that now hold within one scope of an endpoint, and gives those that did not hold before.
 * It is in the store so that a second window, or the next run, does not announce them again.
 */
export function newFacts(database: Database, endpoint: string, scope: string, facts: string[], at: Time): string[] {
  const sql = 'DELETE FROM announced WHERE endpoint = ? AND scope = ? RETURNING fact';
  const known = new Set(rowsOf<{ fact: string }>(database, sql, [endpoint, scope]).map(({ fact }) => fact));
  for (const fact of facts) database.run('REPLACE INTO announced VALUES (?, ?, ?, ?)', [endpoint, scope, fact, at]);
  return facts.filter((fact) => !known.has(fact));
}
