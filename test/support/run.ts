import { spawn, spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));
export const cliPath = join(projectRoot, 'dist/cli.js');

export interface RunOptions {
  cwd?: string;
  input?: string | Uint8Array;
  /** Added to the environment; `undefined` removes a variable. */
  env?: NodeJS.ProcessEnv;
}

export class Outcome {
  readonly stdout: string;

  constructor(
    readonly status: number | null,
    /** Standard output as it was written. */
    readonly bytes: Buffer,
    readonly stderr: string,
  ) {
    this.stdout = bytes.toString();
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- tests look at any part of a report
  get json(): any {
    try {
      return JSON.parse(this.stdout);
    } catch {
      throw new Error(`The output is not JSON (exit status ${this.status}):\n${this.stdout}${this.stderr}`);
    }
  }
}

/** Debian keeps servers in /usr/sbin, which is not on an ordinary user's PATH. */
export function environment(added: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv {
  const path = process.platform === 'win32' ? {} : { PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  return { ...process.env, FORCE_COLOR: undefined, ...path, ...added };
}

/** Runs a tool, whatever its exit status. A tool that is missing or hangs throws. */
export function attempt(tool: string, args: string[], { cwd, input = '', env }: RunOptions = {}): Outcome {
  const result = spawnSync(tool, args, { cwd, input, env: environment(env), maxBuffer: 2 ** 30, timeout: 600_000 });
  // EPIPE only says that the tool did not read all of its input.
  if (result.error && (result.error as NodeJS.ErrnoException).code !== 'EPIPE') {
    throw new Error(`Cannot run ${tool}: ${result.error.message}`);
  }
  return new Outcome(result.status, result.stdout, result.stderr.toString());
}

/** Like `attempt`, but a server in the test's own process can answer meanwhile. */
export function attemptAsync(tool: string, args: string[], { cwd, input, env }: RunOptions = {}): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const child = spawn(tool, args, { cwd, env: environment(env), timeout: 600_000 });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on('data', (chunk) => stdout.push(chunk));
    child.stderr.on('data', (chunk) => stderr.push(chunk));
    child.stdin.on('error', () => {}).end(input);
    child.on('error', (error) => reject(new Error(`Cannot run ${tool}: ${error.message}`)));
    child.on('close', (status) => resolve(new Outcome(status, Buffer.concat(stdout), `${Buffer.concat(stderr)}`)));
  });
}

/** Runs a tool that must succeed. */
export function run(tool: string, args: string[], options?: RunOptions): Outcome {
  const outcome = attempt(tool, args, options);
  if (outcome.status === 0) return outcome;
  throw new Error(`${tool} ${args.join(' ')} ended with ${outcome.status}:\n${outcome.stdout}${outcome.stderr}`);
}

export const openssl = (args: string[], options?: RunOptions): Outcome => run('openssl', args, options);

/** Runs the built command, on the runtime of the test: Node or Bun. */
export const certscope = (args: string[], options?: RunOptions): Outcome =>
  attempt(process.execPath, [cliPath, ...args], options);

export const certscopeAsync = (args: string[], options?: RunOptions): Promise<Outcome> =>
  attemptAsync(process.execPath, [cliPath, ...args], options);
