import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { environment, type RunOptions } from './run';

export interface ServerProcess {
  port: number;
  pid: number;
  /** All that it has printed so far. */
  output(): string;
  stop(): Promise<void>;
}

export interface ServerOptions extends Omit<RunOptions, 'input'> {
  port: number;
  /** Wait for this in the output instead of connecting, for a server that counts or mistakes connections. */
  ready?: RegExp;
  uid?: number;
  gid?: number;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function accepts(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Starts a server that stays in the foreground, and waits until it listens on loopback. */
export async function startServer(tool: string, args: string[], options: ServerOptions): Promise<ServerProcess> {
  const { port, ready, env, ...rest } = options;
  // In a process group of its own, so that its workers end with it.
  const child = spawn(tool, args, { ...rest, env: environment(env), detached: true });
  await once(child, 'spawn');
  const pid = child.pid!;
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'exit');

  function signal(name: NodeJS.Signals): void {
    try {
      process.kill(-pid, name);
    } catch {
      // The whole group has ended already.
    }
  }
  const kill = (): void => signal('SIGKILL');
  process.once('exit', kill);

  async function stop(): Promise<void> {
    signal('SIGTERM');
    await Promise.race([exited, sleep(3000, undefined, { ref: false })]);
    kill();
    await exited;
    process.off('exit', kill);
  }

  const deadline = Date.now() + 90_000;
  while (!(ready ? ready.test(output) : await accepts(port))) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`${tool} did not listen on port ${port}:\n${output}`);
    }
    await sleep(50);
  }
  return { port, pid, output: () => output, stop };
}
