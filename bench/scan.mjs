import assert from 'node:assert';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { root } from '../scripts/lib/process.mjs';
import { certscope, compare, median } from './lib.mjs';
import { makeAuthority, makeLeaf } from './pki.mjs';
import { count, inWorkspace, nameOf, rulesOf, write } from './workspace.mjs';

/** Leaves of one intermediate, and one that another key signed in its name: only a check of signatures tells it. */
function writeLeaves(cwd, size) {
  const top = makeAuthority('Bench Root');
  const issuer = makeAuthority('Bench Intermediate', top);
  write(cwd, 'root.crt', top.pem);
  write(cwd, 'intermediate.crt', issuer.pem);
  const forger = { ...issuer, privateKey: makeAuthority('Other').privateKey };
  const names = Array.from({ length: size }, (_, index) =>
    write(cwd, nameOf(index, 'crt'), makeLeaf(index ? issuer : forger, index + 1)),
  );
  return { issuer, names };
}

function leavesRow(cwd, names, runs) {
  // Ten times the names do not fit into one command line.
  write(dirname(cwd), 'names', names.join('\n'));
  const verify = 'openssl verify -CAfile root.crt -untrusted intermediate.crt'.split(' ');
  const times = compare({
    cwd,
    runs,
    ours: certscope('scan', '--json', '--roots', 'root.crt'),
    peer: ['xargs', '-a', '../names', '-s', '2000000', ...verify],
    check(ours, peer) {
      assert.equal(JSON.parse(ours.stdout).summary.certificates, names.length + 2);
      assert.deepEqual(rulesOf(ours), ['untrusted']);
      assert.equal(String(peer.stdout).match(/: OK$/gm).length, names.length - 1);
    },
  });
  return { work: `\`scan\`, ${count(names.length)} leaves verified`, peer: '`openssl verify`', ...times };
}

/** From telling the editor's worker of a change to its answer. The editor gathers events for 30 ms before that. */
async function changeRow(cwd, { issuer, names }) {
  const worker = new Worker(join(root, 'dist/worker.mjs'));
  const options = { severities: {}, expiry: {}, roots: [], exclude: [] };
  const folders = [{ path: cwd, options, isTrusted: true }];
  const update = async (changed) => {
    worker.postMessage({ type: 'call', id: 1, name: 'updateScan', request: { folders, changed, edited: [] } });
    const [{ outcome }] = await once(worker, 'message');
    return outcome.result.files.map(([path, findings]) => [path, findings.map(({ rule }) => rule)]);
  };
  await update([]);
  const times = [];
  for (let round = 1; round <= 15; round++) {
    const path = join(cwd, write(cwd, names[round], makeLeaf(issuer, round + 1, [-90, -1])));
    const start = performance.now();
    assert.deepEqual(await update([path]), [[path, ['expired']]]);
    times.push(performance.now() - start);
  }
  await worker.terminate();
  const what = `Markers of a changed file among ${count(names.length)}`;
  return [
    { work: `${what}, median`, oursMs: median(times) },
    { work: `${what}, slowest`, oursMs: Math.max(...times) },
  ];
}

export default async (scale) => {
  const size = Math.round(10_000 * scale);
  const rows = await inWorkspace(async (cwd) => {
    const leaves = writeLeaves(cwd, size);
    return [leavesRow(cwd, leaves.names, 5), ...(await changeRow(cwd, leaves))];
  });
  return [...rows, await inWorkspace((cwd) => leavesRow(cwd, writeLeaves(cwd, size * 10).names, 1))];
};
