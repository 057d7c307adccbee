import type { Database } from 'node-sqlite3-wasm';
import type { Severity } from '../../base/finding';
import { isoDate } from '../../base/time';
import { newFacts } from '../../catalog/announced';
import { lastSeen } from '../../catalog/checks';
import { aboutEndpoint, type EndpointState } from '../../report/watch';

export interface Notice {
  endpoint: string;
  severity: Severity;
  /** It begins with the endpoint's name. */
  message: string;
  /** It tells of a new certificate. */
  isChange?: boolean;
}

/**
 * What a check has to tell that has not been told, as at most one notice. Call it before the check is stored.
 * `judge` stands for the settings: two windows with different roots must not undo each other's notes.
 */
export function noticeOf(database: Database, state: EndpointState, judge: string): Notice | undefined {
  const { endpoint, at, failure, sha256, label, notAfter = 0, findings } = state;
  const isNew = (scope: string, facts: string[]): string[] => newFacts(database, endpoint, scope, facts, at);

  const [hasFailed] = isNew(`failure ${judge}`, failure ? ['failed'] : []);
  if (failure)
    return hasFailed ? { endpoint, severity: 'error', message: aboutEndpoint(endpoint, failure) } : undefined;

  // Findings are noted by certificate, and changes by pair: servers behind one name may take turns with different ones.
  const problems = findings.filter(({ severity }) => severity !== 'info');
  const fresh = isNew(
    `findings ${sha256} ${judge}`,
    problems.map(({ rule }) => rule),
  );
  const news = problems.filter(({ rule }) => fresh.includes(rule));
  const sentences = news.slice(0, 2).map(({ message }) => message);
  if (news.length > 2) sentences.push(`And ${news.length - 2} more.`);

  const former = sha256 && lastSeen(database, endpoint, Number.MAX_SAFE_INTEGER)?.sha256;
  const isChange = !!former && former !== sha256 && isNew(`change ${former} ${sha256}`, ['changed']).length > 0;
  if (isChange) {
    // A finding names the certificate itself.
    sentences.unshift(`The certificate changed${news.length ? '' : ` to ${label}, valid until ${isoDate(notAfter)}`}.`);
  }
  if (!sentences.length) return undefined;
  return { endpoint, severity: news[0]?.severity ?? 'info', message: `${endpoint}: ${sentences.join(' ')}`, isChange };
}
