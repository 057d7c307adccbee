import { expect, test } from 'vitest';
import { listCrlEntries } from '../../../src/engine/viewer/crl';
import { makeCrl, makeRoot } from '../../support';
import { context, opened } from './helpers';

const revoked = [
  { serial: '0a', date: new Date('1999-05-01T00:00:00Z') },
  { serial: '1234ab', reason: 'keyCompromise', date: new Date('2024-03-05T10:00:00Z') },
  { serial: '80ff01', reason: 'CACompromise', date: new Date('2024-04-01T00:00:00Z') },
];
const { request } = await opened(makeCrl(makeRoot(), { revoked }).der);
const list = (query, start = 0, signal = context.signal) =>
  listCrlEntries({ ...request, query, start, count: 10 }, { ...context, signal });

test('a page of entries has their places, dates and reasons', async () => {
  expect(await list('', 1)).toMatchObject({
    total: 3,
    rows: [
      { number: 2, serial: '1234ab', revokedAt: revoked[1].date.getTime(), reason: 'Key compromise' },
      { number: 3, serial: '80ff01', reason: 'CA compromise' },
    ],
  });
});

test.each([
  ['a part of a serial', '34A', [2]],
  ['colons', '12:34:AB', [2]],
  ['what openssl prints', 'serial=1234AB', [2]],
  ['the zero byte that Windows shows', '00 80 ff 01', [3]],
  ['decimal', String(0x80ff01), [3]],
  ['a month', '2024-03', [2]],
  ['a year of the last century', '1999-', [1]],
  ['a reason', 'key comp', [2]],
  ['a word of several reasons', 'compromise', [2, 3]],
  ['nothing that is there', 'superseded', []],
])('a search by %s', async (_, query, numbers) => {
  expect((await list(query)).rows.map(({ number }) => number)).toEqual(numbers);
});

test('a search can be cancelled', async () => {
  await expect(list('ff', 0, AbortSignal.abort())).rejects.toMatchObject({ code: 'cancelled' });
});
