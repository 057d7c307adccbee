import { afterEach } from 'vitest';
import { cliPath, freePort, startServer } from '../../support';

const running = [];
afterEach(() => Promise.all(running.splice(0).map((server) => server.stop())));

/** `certscope serve`, which is ended after the test. */
export async function serve(cwd, args) {
  const port = await freePort();
  const server = await startServer(process.execPath, [cliPath, 'serve', '--port', String(port), ...args], {
    cwd,
    port,
    ready: /Serving/,
  });
  running.push(server);
  return server;
}
