import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { type CertificateFixture, scratch } from '../../support';

export const newStore = (): string => join(scratch(), 'history.sqlite');

export interface Endpoint {
  name: string;
  connections(): number;
  /** Without a certificate it hangs up on every client. */
  serve(leaf?: CertificateFixture): void;
  close(): void;
}

/** A TLS server on loopback whose certificate can be changed. */
export async function startEndpoint(first: CertificateFixture): Promise<Endpoint> {
  let [isUp, connections] = [true, 0];
  const identity = ({ pem, key }: CertificateFixture) => ({ cert: pem, key: key.pem });
  const server = createServer(identity(first), (socket) => socket.on('error', () => {}).end());
  server.on('connection', (socket) => {
    connections++;
    if (!isUp) socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    name: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    connections: () => connections,
    serve(leaf) {
      isUp = !!leaf;
      if (leaf) server.setSecureContext(identity(leaf));
    },
    close: () => void server.close(),
  };
}
