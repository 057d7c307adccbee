import { attemptAsync, cliPath, type Outcome, type RunOptions } from './run';

/**
 * Runs the built command, and fails unless it ends by itself within a cap on memory and time. The cap is on the data
 * segment, which holds buffers as well as the heap. `said` is all its output, on one line.
 */
export async function capped(
  args: string[],
  { megabytes = 400, ...options }: RunOptions & { megabytes?: number } = {},
): Promise<Outcome & { said: string }> {
  const command = `ulimit -d ${megabytes * 1024} -t 30 && exec timeout -s KILL 100 "$@"`;
  const outcome = await attemptAsync('bash', ['-c', command, '-', process.execPath, cliPath, ...args], options);
  if (![0, 1, 2].includes(outcome.status)) throw new Error(`It was ended (${outcome.status}): ${outcome.stderr}`);
  return Object.assign(outcome, { said: (outcome.stdout + outcome.stderr).replace(/\s+/g, ' ') });
}
