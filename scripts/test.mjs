// Runs every check, or the stages named in the arguments, and ends on one line: "N passed, N failed".
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ensureNpmPackages, ensureSystemPackages, testTools } from './lib/prerequisites.mjs';
import { exec, root } from './lib/process.mjs';
import { packageExtension } from './lib/vsix.mjs';

const result = join(root, 'out/result.json');
const vitestReports = ['--allowOnly=false', '--reporter=default', '--reporter=json', `--outputFile.json=${result}`];
const oldest = { CERTSCOPE_VSCODE: 'oldest' };

const script =
  (name, args = [], env = {}) =>
  () =>
    exec('npm', ['run', '--silent', name, '--', ...args], { env: { ...process.env, CERTSCOPE_PREBUILT: '1', ...env } });

const checks = { format: script('format:check'), lint: script('lint'), types: script('typecheck') };
const suites = {
  unit: script('test:unit', vitestReports),
  bun: script('test:bun', vitestReports),
  host: script('test:host', ['--result', result]),
  'host-oldest': script('test:host', ['--result', result], oldest),
  e2e: script('test:e2e', vitestReports),
  'e2e-oldest': script('test:e2e', vitestReports, oldest),
};
const stages = { ...checks, ...suites };

/** A check counts as one test. A stage that fails without naming a failed test counts as one failure. */
async function runStage(name, action) {
  console.log(`\n=== ${name}`);
  const start = Date.now();
  rmSync(result, { force: true });
  let crashed = false;
  try {
    await action();
  } catch (error) {
    console.error(error.message);
    crashed = true;
  }
  const report = existsSync(result) ? JSON.parse(readFileSync(result, 'utf8')) : {};
  const { numPassedTests = name in suites || crashed ? 0 : 1, numFailedTests = 0, numPendingTests = 0 } = report;
  const failed = Math.max(numFailedTests + numPendingTests, crashed || numPassedTests === 0 ? 1 : 0);
  return { name, passed: numPassedTests, failed, seconds: Math.round((Date.now() - start) / 1000) };
}

const named = process.argv.slice(2);
const chosen = named.length > 0 ? named : Object.keys(stages).filter((name) => name !== 'e2e-oldest');

async function prepare() {
  const unknown = chosen.find((name) => !(name in stages));
  if (unknown) throw new Error(`There is no stage ${unknown}. The stages are: ${Object.keys(stages).join(', ')}.`);
  ensureNpmPackages();
  if (!chosen.some((name) => name in suites)) return;
  await ensureSystemPackages(testTools);
  packageExtension();
}

mkdirSync(join(root, 'out'), { recursive: true });
const outcomes = [await runStage('set-up', prepare)];
if (outcomes[0].failed === 0) for (const name of chosen) outcomes.push(await runStage(name, stages[name]));

console.log();
for (const { name, passed, failed, seconds } of outcomes) {
  const verdict = failed ? `FAILED ${failed} of ${passed + failed}` : `ok ${passed}`;
  console.log(`${name.padEnd(12)} ${`${seconds} s`.padStart(6)}  ${verdict}`);
}
const total = (field) => outcomes.reduce((sum, outcome) => sum + outcome[field], 0);
console.log(`\n${total('passed')} passed, ${total('failed')} failed`);
process.exitCode = total('failed') === 0 ? 0 : 1;
