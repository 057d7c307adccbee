import assert from 'node:assert';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { root } from '../scripts/lib/process.mjs';
import { certscope, compare, inFolder, median } from './lib.mjs';
import { makeAuthority, makeLeaf } from './pki.mjs';

const FILES_IN_A_FOLDER = 100;
const count = (number) => number.toLocaleString('en-US');
const rulesOf = ({ stdout }) => JSON.parse(stdout).findings.map(({ rule }) => rule);

function write(folder, name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), content);
  return name;
}

const nameOf = (index, ending) => `part${Math.floor(index / FILES_IN_A_FOLDER)}/file${index}.${ending}`;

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

const SOURCES = {
  ts: (n) =>
    `export function handleRequest${n}(request: Request): Promise<Response> {\n  // Checks the key.\n  return route(request, ${n});\n}\n`,
  py: (n) =>
    `def load_settings_${n}(path):\n    with open(path) as file:\n        return json.load(file)["item_${n}"]\n\n`,
  go: (n) => `func (s *Server) Start${n}(ctx context.Context) error {\n\treturn s.listen(ctx, "tcp", ${n})\n}\n\n`,
  java: (n) => `  @Override\n  public String getDisplayName${n}() {\n    return messages.get("name.${n}");\n  }\n\n`,
  md: (n) => `## Step ${n}\n\nInstall the package, set its options, and start the service again.\n\n`,
  yaml: (n) => `job${n}:\n  image: builder:1.${n}\n  cache:\n    key: modules\n  script: [make, make check]\n`,
};

/** Files of about 3 kB, with an expired certificate in one of each 5,000. */
function sourcesRow(cwd, size) {
  const expired = makeLeaf(makeAuthority('Bench CA'), 1, [-90, -1]);
  const kinds = Object.entries(SOURCES);
  for (let index = 0; index < size; index++) {
    const [ending, part] = kinds[index % kinds.length];
    const text = Array.from({ length: 5 + (index % 50) }, (_, at) => part(index + at)).join('');
    if (index % 5000) write(cwd, nameOf(index, ending), text);
    else write(cwd, nameOf(index, 'py'), `PINNED = """${expired}"""\n`);
  }
  const planted = Math.ceil(size / 5000);
  const times = compare({
    cwd,
    ours: certscope('scan', '--json'),
    peer: ['rg', '-uu', '-l', 'BEGIN CERT', '.'],
    check(ours, peer) {
      assert.equal(rulesOf(ours).filter((rule) => rule === 'expired').length, planted);
      assert.equal(String(peer.stdout).trim().split('\n').length, planted);
    },
  });
  return { work: `\`scan\`, ${count(size)} source files`, peer: "`rg -uu -l 'BEGIN CERT'`", ...times };
}

export default async (scale) => {
  const inWorkspace = (work) => inFolder((folder) => work(join(folder, 'workspace')));
  const size = Math.round(10_000 * scale);
  const rows = await inWorkspace(async (cwd) => {
    const leaves = writeLeaves(cwd, size);
    return [leavesRow(cwd, leaves.names, 5), ...(await changeRow(cwd, leaves))];
  });
  rows.push(await inWorkspace((cwd) => leavesRow(cwd, writeLeaves(cwd, size * 10).names, 1)));
  return [...rows, await inWorkspace((cwd) => sourcesRow(cwd, size * 10))];
};
