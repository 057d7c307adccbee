import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import sqlite from 'node-sqlite3-wasm';
import { beforeAll, describe, expect, test } from 'vitest';
import { addCheck, checksOf, endpointsIn, forgetBefore } from '../../../src/catalog/checks';
import { catalogsIn, loadCatalog } from '../../../src/catalog/saved';
import { FORMAT_VERSION, withStore } from '../../../src/catalog/store';
import { attemptAsync, projectRoot, scratch } from '../../support';
import { newStore } from './helpers';

const ALWAYS = { from: 0, to: Number.MAX_SAFE_INTEGER };
const times = async (store, endpoint, range = ALWAYS) =>
  (await withStore(store, (database) => checksOf(database, endpoint, range))).map(({ at }) => at);

async function storeWith(count: number): Promise<string> {
  const store = newStore();
  await withStore(store, (database) => {
    for (let at = 1; at <= count; at++)
      for (const endpoint of ['a:443', "b'; --"]) addCheck(database, { endpoint, at, label: 'kept' });
  });
  return store;
}

test('a range holds both its ends, and one endpoint', async () => {
  const store = await storeWith(9);
  expect(await times(store, "b'; --", { from: 3, to: 5 })).toEqual([3, 4, 5]);
  expect(await times(store, 'c:443')).toEqual([]);
  expect(readdirSync(dirname(store))).toEqual(['history.sqlite']);
});

test('retention deletes only what is older', async () => {
  const store = await storeWith(9);
  await withStore(store, (database) => forgetBefore(database, 8));
  expect(await times(store, 'a:443')).toEqual([8, 9]);
});

test('a transaction that throws leaves nothing', async () => {
  const store = await storeWith(1);
  const failing = withStore(store, (database) => {
    addCheck(database, { endpoint: 'a:443', at: 2 });
    throw new Error('stop');
  });
  await expect(failing).rejects.toThrow('stop');
  expect(await times(store, 'a:443')).toEqual([1]);
});

test.for(Array.from({ length: FORMAT_VERSION }, (_, index) => index + 1))(
  'a file of format %i is read',
  async (version) => {
    const store = newStore();
    copyFileSync(join(import.meta.dirname, `fixtures/format-${version}.sqlite`), store);
    await withStore(store, (database) => {
      expect(checksOf(database, 'www.example.com:443', ALWAYS)).toEqual([
        {
          endpoint: 'www.example.com:443',
          at: 1e12,
          handshakeMs: 12.5,
          sha256: 'ab'.repeat(32),
          label: 'www.example.com',
          notAfter: 2e12,
        },
        { endpoint: 'www.example.com:443', at: 1e12 + 1, failure: 'It refused the connection.' },
      ]);
      expect(catalogsIn(database)).toEqual([{ id: 1, name: 'first', folder: '/srv/site', at: 1e12, size: 1 }]);
      expect(loadCatalog(database, 'first').entries).toMatchObject([
        { title: 'www.example.com', places: [{ file: 'tls/site.pem', line: 1 }] },
      ]);
    });
    const schemaOf = (path) =>
      withStore(path, (database) => database.all('SELECT sql FROM sqlite_schema ORDER BY name'));
    expect(await schemaOf(store)).toEqual(await schemaOf(newStore()));
  },
);

describe('what is refused is left untouched', () => {
  const otherDatabase = (path) => {
    const database = new sqlite.Database(path);
    database.exec('CREATE TABLE notes (text)');
    database.close();
  };
  const newer = (path) => withStore(path, (database) => database.exec(`PRAGMA user_version = ${FORMAT_VERSION + 1}`));
  test.for([
    ['a newer format', newer, /from a newer Certscope/],
    ["another program's database", otherDatabase, /another program's database/],
    ['a file that is no database', (path) => writeFileSync(path, 'some notes\n'.repeat(50)), /not a database/],
    ['a file of one byte', (path) => writeFileSync(path, 'x'), /not a database/],
  ] as const)('%s', async ([, make, message]) => {
    const store = newStore();
    await make(store);
    const [bytes, { mtimeMs }] = [readFileSync(store), statSync(store)];
    await expect(withStore(store, (database) => addCheck(database, { endpoint: 'a', at: 1 }))).rejects.toThrow(message);
    expect(readFileSync(store).equals(bytes)).toBe(true);
    expect(statSync(store).mtimeMs).toBe(mtimeMs);
    expect(readdirSync(dirname(store))).toEqual(['history.sqlite']);
  });
});

test.for([
  ["the library's alone", undefined],
  ['of a worker of this process that was ended', `${process.pid} ${hostname()}\n`],
  ['of another host', '1 elsewhere\n'],
  ['with no name in it', ''],
])('a lock that was left behind is cleared: %s', async ([, owner]) => {
  const store = await storeWith(1);
  mkdirSync(`${store}.lock`);
  if (owner !== undefined) {
    writeFileSync(`${store}.owner`, owner);
    utimesSync(`${store}.owner`, new Date(Date.now() - 60_000), new Date(Date.now() - 60_000));
  }
  expect(await times(store, 'a:443')).toEqual([1]);
});

describe('with other processes', () => {
  const writer = join(scratch(), 'writer.mjs');
  beforeAll(() => {
    const library = join(projectRoot, 'node_modules/node-sqlite3-wasm/dist/node-sqlite3-wasm.js');
    const options = { bundle: true, platform: 'node', format: 'esm', alias: { 'node-sqlite3-wasm': library } } as const;
    buildSync({
      ...options,
      external: [library],
      entryPoints: [join(import.meta.dirname, 'writer.ts')],
      outfile: writer,
    });
  });

  test('a living writer is waited for, and one that is killed in mid-write leaves no trace', async ({
    onTestFinished,
  }) => {
    const store = await storeWith(2000);
    const child = spawn(process.execPath, [writer, store, 'stall'], { stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    await once(child.stdout, 'data');
    expect(statSync(`${store}-wal`).size).toBeGreaterThan(100_000);
    expect(existsSync(`${store}.lock`)).toBe(true);

    const reading = withStore(store, (database) => ({
      integrity: database.get('PRAGMA integrity_check'),
      labels: database.all('SELECT DISTINCT label FROM checks'),
      endpoints: endpointsIn(database, ALWAYS).map(({ checks }) => checks),
    }));
    // The first try has been made by now.
    expect(readFileSync(`${store}.owner`, 'utf8')).toMatch(`${child.pid} `);
    child.kill('SIGKILL');
    expect(await reading).toEqual({
      integrity: { integrity_check: 'ok' },
      labels: [{ label: 'kept' }],
      endpoints: [2000, 2000],
    });
  });

  test('three at once lose nothing, from a file that does not exist and a stale lock', async () => {
    const store = newStore();
    writeFileSync(`${store}.owner`, '');
    utimesSync(`${store}.owner`, 1, 1);
    const outcomes = await Promise.all([1, 2, 3].map(() => attemptAsync(process.execPath, [writer, store, 'count'])));
    expect(outcomes.map(({ status, stderr }) => [status, stderr])).toEqual(Array(3).fill([0, '']));
    expect(await times(store, 'counter')).toEqual([...Array(45).keys()]);
  });
});
