import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time';
import { addCheck } from '../../../src/catalog/checks';
import { withStore } from '../../../src/catalog/store';
import { parseWatched } from '../../../src/engine/watch/endpoints';
import { noticeOf } from '../../../src/engine/watch/notices';
import { chartFrom, type EndpointState } from '../../../src/report/watch';
import { newStore } from './helpers';

/** `down`, or a certificate with its findings: `A+expiring`. A leading `2:` is a window with other settings. */
function stateOf(word: string, at: number): EndpointState {
  const [sha256, ...rules] = word.replace('2:', '').split('+');
  const findings = rules.map((rule) => ({
    rule,
    severity: 'warning' as const,
    message: rule,
    location: { path: 'x' },
  }));
  const seen = sha256 === 'down' ? { failure: 'down' } : { sha256, label: sha256, notAfter: 10 * DAY, handshakeMs: 5 };
  return { endpoint: 'x', at, verdict: { status: 'ok', text: '' }, findings, pem: '', ...seen };
}

test.for([
  ['a sound endpoint is silent', 'A A A', '- - -'],
  ['an outage is told once, and the next one too', 'A down down A down', '- down - - down'],
  ['a near end is told once, across an outage', 'A A+expiring A+expiring down A+expiring', '- expiring - down -'],
  ['the end itself is news', 'A+expiring A+expired A+expired', 'expiring expired -'],
  ['a change is told once', 'A B B', '- changed -'],
  ['a change during an outage is seen', 'A down B', '- down changed'],
  ['a change and its fault are one notice', 'A B+untrusted B+untrusted', '- changed -'],
  ['a fault that returns is told again', 'A+chain A A+chain', 'chain - chain'],
  ['servers that take turns fall silent', 'A+expiring B A+expiring B A+expiring', 'expiring changed changed - -'],
  ['two windows tell a change once', 'A 2:A B 2:B', '- - changed -'],
  ['windows that disagree do not repeat themselves', 'A+untrusted 2:A A+untrusted 2:A', 'untrusted - - -'],
])('%s', async ([, seen, told]) => {
  const notices = await withStore(newStore(), (database) =>
    seen.split(' ').map((word, at) => {
      const notice = noticeOf(database, stateOf(word, at), word.startsWith('2:') ? 'other' : 'usual');
      addCheck(database, stateOf(word, at));
      return notice?.isChange ? 'changed' : (notice?.message.slice(3) ?? '-');
    }),
  );
  expect(notices.join(' ')).toBe(told);
});

test('a chart marks changes, joins failures in a row, and loses none when it thins the checks', () => {
  const words = Array.from({ length: 5000 }, (_, at) => (at >= 100 && at < 103 ? 'down' : at < 4000 ? 'B' : 'C'));
  const { points, events } = chartFrom(
    words.map((word, at) => stateOf(word, at * HOUR)),
    stateOf('A', -1),
  );
  expect(points).toHaveLength(240);
  expect(points.reduce((sum, { failures }) => sum + failures, 0)).toBe(3);
  expect(points.at(-1)!.daysLeft).toBeCloseTo(10 - 4999 / 24);
  expect(events.map(({ at, sha256, count }) => [at / HOUR, sha256, count])).toEqual([
    [4000, 'C', 1],
    [100, undefined, 3],
    [0, 'B', 1],
  ]);
});

test.for([
  ['WWW.Example.com', 'www.example.com:443'],
  ['https://user:secret@www.example.com/path www.example.com', 'www.example.com:443'],
  ['submission://mail.example.com', 'smtp://mail.example.com:587'],
  ['[::1]:8443  Shop.example.com', '[::1]:8443 shop.example.com'],
])('%s is named %s, which reads as itself', ([text, name]) => {
  expect(parseWatched(text).name).toBe(name);
  expect(parseWatched(name)).toEqual(parseWatched(text));
});
