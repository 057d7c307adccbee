// Runs unit tests on Bun: those named *.bun.test.ts, or those that the arguments choose.
import { exec } from './lib/process.mjs';
import { bunPath } from './lib/runtimes.mjs';

const args = process.argv.slice(2);
const filter = args.every((arg) => arg.startsWith('-')) ? ['.bun.test.ts'] : [];
const env = { ...process.env, CERTSCOPE_RUNTIME: 'bun' };
exec(bunPath(), ['node_modules/vitest/vitest.mjs', 'run', ...filter, ...args], { env });
