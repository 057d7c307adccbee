import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../scripts/lib/process.mjs';

export const certscope = (...args) => [process.execPath, join(root, 'dist/cli.js'), ...args];

// With this set, Node parses that bundle before it runs any script.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs `work` with a new folder, and removes the folder. */
export async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'certscope-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** One run under GNU time: wall and processor milliseconds, peak memory, and what it printed. */
export function measure(command, cwd) {
  const report = join(tmpdir(), `certscope-time-${process.pid}`);
  const start = performance.now();
  const result = spawnSync('/usr/bin/time', ['-o', report, '-f', '%M %U %S', ...command], {
    cwd,
    env,
    maxBuffer: 2 ** 31,
  });
  const ms = performance.now() - start;
  if (result.error) throw new Error(`Cannot run ${command[0]} under /usr/bin/time: ${result.error.message}`);
  const [kilobytes, user, system] = readFileSync(report, 'utf8').trim().split('\n').at(-1).split(' ').map(Number);
  rmSync(report);
  const { status, stdout, stderr } = result;
  return { ms, cpuMs: (user + system) * 1000, peakMb: (kilobytes * 1024) / 1e6, status, stdout, stderr };
}

/**
 * Runs our command and the peer's in turns, and gives the medians. `check` sees the first outcome of each, and throws
 * unless both did the job.
 */
export function compare({ ours, peer, cwd, check, runs = 5 }) {
  const rounds = Array.from({ length: runs }, (_, round) => {
    const outcomes = [measure(ours, cwd), measure(peer, cwd)];
    if (round === 0) check(...outcomes);
    return outcomes.map(({ ms, cpuMs, peakMb }) => ({ ms, cpuMs, peakMb }));
  });
  const middle = (side, field) => median(rounds.map((round) => round[side][field]));
  return {
    oursMs: middle(0, 'ms'),
    peerMs: middle(1, 'ms'),
    oursCpuMs: middle(0, 'cpuMs'),
    peerCpuMs: middle(1, 'cpuMs'),
    peakMb: middle(0, 'peakMb'),
  };
}
