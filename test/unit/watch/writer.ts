// Another process that uses the store: `writer STORE MODE`.
import { writeSync } from 'node:fs';
import { addCheck } from '../../../src/catalog/checks';
import { withStore } from '../../../src/catalog/store';

const [store, mode] = process.argv.slice(2);

if (mode === 'count') {
  // Each transaction depends on the one before, so a lost update shows.
  for (let turn = 0; turn < 15; turn++) {
    await withStore(store, (database) => {
      addCheck(database, { endpoint: 'counter', at: Number(database.get('SELECT count(*) AS n FROM checks')!.n) });
    });
  }
} else {
  await withStore(store, (database) => {
    // With so small a cache, changed pages reach the disk long before the commit.
    database.exec("PRAGMA cache_size = 1; UPDATE checks SET label = 'half-written'");
    for (let at = 0; at < 2000; at++) addCheck(database, { endpoint: 'half', at, failure: 'x'.repeat(200) });
    writeSync(1, 'writing\n');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });
}
