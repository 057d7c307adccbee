import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { root } from './process.mjs';

/** The extension through which tests and benchmarks reach the extension host. */
export const DRIVER = join(root, 'test/support/editor/driver');

/** Runs a function in the extension host. It sees no variable from here; arguments and result travel as JSON. */
export async function evaluateInHost(socketPath, action, args) {
  const sent = request({ socketPath, method: 'POST', agent: false });
  const [response] = await once(sent.end(JSON.stringify({ source: action.toString(), args })), 'response');
  const { value, error } = await json(response);
  if (error) throw new Error(`In the extension host: ${error}`);
  return value;
}
