import { expect, test } from 'vitest';
import { STARTTLS_PROTOCOLS } from '../../../src/net/endpoint';
import { bundle, makeChain } from '../../support';
import { checker } from './helpers';
import { dovecot, postgres, slapd, tcpServer } from './servers';

const { root, intermediate, leaf } = makeChain();
const check = checker(root);
const [chain, key] = [bundle(leaf, intermediate), leaf.key.pem];
const addresses = {
  ...(await dovecot(chain, key)),
  ldap: (await slapd({ chain, key })).address,
  postgres: (await postgres(chain, key)).address,
};

test.each(STARTTLS_PROTOCOLS)('%s is spoken up to the handshake', async (starttls) => {
  expect(await check(addresses[starttls], { protocol: starttls })).toMatchObject({
    valid: true,
    findings: [],
    pem: chain,
  });
  const byScheme = await check(`${starttls}://${addresses[starttls]}`, { maxVersion: '1.2' });
  expect(byScheme).toMatchObject({ valid: true, protocol: starttls, tls: { version: { name: 'TLS 1.2' } } });
});

test.each(STARTTLS_PROTOCOLS)('%s is named where TLS was expected', async (instead) => {
  expect((await check(addresses[instead])).failure).toMatchObject({ kind: 'not-tls', instead });
});

test('the wrong protocol is named', async () => {
  expect((await check(addresses.imap, { protocol: 'smtp' })).failure?.message).toMatch(/speaks IMAP, not SMTP/);
  expect((await check(addresses.smtp, { protocol: 'postgres' })).failure?.instead).toBe('smtp');
});

test('a server that will not start TLS is quoted', async () => {
  expect((await check((await slapd()).address, { protocol: 'ldap' })).failure?.message).toMatch(
    /will not start TLS: unsupported/,
  );
  const replies = ['250-mail.test\r\n250 SIZE\r\n', '502 5.5.1 Not implemented\r\n'];
  const address = await tcpServer((socket) =>
    socket.on('data', () => socket.write(replies.shift()!)).write('220-Hello\r\n220 mail.test\r\n'),
  );
  expect((await check(address, { protocol: 'smtp' })).failure?.message).toMatch(
    /will not start TLS: 502 5.5.1 Not implemented\.$/,
  );
});
