import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { enumerate } from '../../../src/net/tls/enumerate';
import { SUITE_NAMES } from '../../../src/net/tls/suites';
import { bundle, makeChain, makeLeaf, openssl, run } from '../../support';
import { checker, rules } from './helpers';
import { gnutlsServer, listen, opensslServer, sshd, tcpServer } from './servers';

const { root, intermediate, leaf } = makeChain();
const check = checker(root);
const names = (items: { name: string }[] = []) => items.map(({ name }) => name);

describe('TLS', () => {
  test('the names of the cipher suites are those of openssl', () => {
    const listing = openssl(['ciphers', '-V', '-stdname', 'ALL:eNULL:!PSK:!SRP:@SECLEVEL=0']).stdout;
    const rows = [...listing.matchAll(/0x(\w\w),0x(\w\w) - (TLS_\w+)/g)];
    expect(rows.length).toBeGreaterThan(30);
    for (const [, high, low, name] of rows) expect(SUITE_NAMES.get(parseInt(high + low, 16))).toBe(name);
  });

  test('every version, suite and group that a server accepts is found, in its order', async () => {
    const { address } = await opensslServer(
      leaf,
      [intermediate],
      ...['-min_protocol', 'TLSv1.1', '-serverpref', '-groups', 'X448:P-384:P-256'],
      ...['-ciphersuites', 'TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_CCM_SHA256'],
      ...['-cipher', 'ECDHE-ECDSA-AES256-SHA:ECDHE-ECDSA-AES128-GCM-SHA256:ECDHE-ECDSA-NULL-SHA:@SECLEVEL=0'],
    );
    const report = await check(address, { ciphers: true, fips: true });
    const [cbc, gcm, none] = ['AES_256_CBC_SHA', 'AES_128_GCM_SHA256', 'NULL_SHA'].map(
      (it) => `TLS_ECDHE_ECDSA_WITH_${it}`,
    );
    const groups = ['X448', 'P-384', 'P-256'];
    expect(
      report.tls?.support?.map((it) => [it.name, it.accepted, it.order, names(it.suites), names(it.groups)]),
    ).toEqual([
      ['TLS 1.3', true, 'server', ['TLS_CHACHA20_POLY1305_SHA256', 'TLS_AES_128_CCM_SHA256'], groups],
      ['TLS 1.2', true, 'server', [cbc, gcm, none], groups],
      ['TLS 1.1', true, 'server', [cbc, none], groups],
      ['TLS 1.0', false, undefined, [], []],
      ['SSL 3.0', false, undefined, [], []],
    ]);
    expect(report.tls?.support?.[1].suites.map(({ rating, fips }) => `${rating} ${fips}`)).toEqual([
      'weak true',
      'strong true',
      'insecure false',
    ]);
    expect(rules(report)).toEqual(['dated-algorithm', 'insecure-algorithm', 'not-fips', 'old-protocol']);
  });

  test('the curve of the certificate hides no other where the client chooses', async () => {
    const { address } = await opensslServer(
      leaf,
      [intermediate],
      '-tls1_2',
      '-groups',
      'P-256:P-521:X25519',
      '-cipher',
      'ECDHE+AESGCM',
    );
    const report = await check(address, { ciphers: true });
    expect(report.tls?.support?.[1].order).toBe('client');
    expect(names(report.tls?.support?.[1].groups).sort()).toEqual(['P-256', 'P-521', 'X25519']);
    expect(report.findings).toEqual([]);
  });

  test('suites that no runtime has are found', async () => {
    const rsa = makeLeaf(root, { key: 'rsa', extensions: { keyUsage: 'digitalSignature,keyEncipherment' } });
    const priority = 'NONE:+VERS-TLS1.2:+ARCFOUR-128:+3DES-CBC:+SHA1:+RSA:+SIGN-ALL:+COMP-NULL:+GROUP-ALL';
    const report = await check((await gnutlsServer(rsa, priority)).address, { ciphers: true });
    const { suites, groups } = report.tls!.support![1];
    expect(names(suites).sort()).toEqual(['TLS_RSA_WITH_3DES_EDE_CBC_SHA', 'TLS_RSA_WITH_RC4_128_SHA']);
    expect(groups).toEqual([]);
    expect(rules(report)).toEqual(['insecure-algorithm']);
  });

  test('a post-quantum hybrid is used and listed where the server has it', async () => {
    // BoringSSL and OpenSSL 3.5 have it, so the run on Bun sees one side of this and the run on Node 20 the other.
    const hasHybrid = 'bun' in process.versions || process.versions.openssl >= '3.5';
    const options = { cert: bundle(leaf, intermediate), key: leaf.key.pem, minVersion: 'TLSv1.3' as const };
    const server = createServer({ ...options, ecdhCurve: hasHybrid ? 'X25519MLKEM768:X25519' : 'X25519' }, (socket) =>
      socket.on('error', () => {}).resume(),
    );
    const { tls, valid } = await check(await listen(server), { ciphers: true });
    expect([valid, tls?.group?.name]).toEqual([true, hasHybrid ? 'X25519MLKEM768' : 'X25519']);
    expect(names(tls?.support?.[0].groups).includes('X25519MLKEM768')).toBe(hasHybrid);
  });

  test('a server that stops answering is not said to refuse', async () => {
    const { port } = await opensslServer(leaf, [intermediate]);
    let left = 2;
    const address = await tcpServer((client) => {
      if (left-- > 0) client.pipe(connect(port, '127.0.0.1').on('error', () => {})).pipe(client);
    });
    const network = {
      get timeoutMs() {
        return left > 0 ? 30_000 : 50;
      },
    };
    const support = await enumerate(
      { host: '127.0.0.1', port: Number(address.split(':')[1]), protocol: 'tls' },
      undefined,
      network,
    );
    expect(support.map(({ accepted }) => accepted)).toEqual([true, undefined, undefined, undefined, undefined]);
    expect(support[0].problem).toMatch(/^Timed out/);
  });
});

describe('SSH', async () => {
  const server = await sshd(
    'KexAlgorithms sntrup761x25519-sha512@openssh.com,ecdh-sha2-nistp256,diffie-hellman-group14-sha1\nCiphers aes256-gcm@openssh.com,aes128-cbc\nMACs hmac-sha2-256,hmac-md5',
  );

  test('the banner, the algorithms and the host keys are read', async () => {
    const report = await check(`ssh://git@${server.address}/repo.git`, { fips: true });
    const { banner, algorithms, hostKeys } = report.ssh!;
    expect(banner).toMatch(/^SSH-2.0-OpenSSH/);
    expect(algorithms.keyExchanges.map(({ rating, note }) => note ?? rating)).toEqual([
      'post-quantum hybrid',
      'strong',
      expect.stringMatching(/SHA-1/),
    ]);
    expect(algorithms.ciphers).toMatchObject([
      { name: 'aes256-gcm@openssh.com', rating: 'strong' },
      { rating: 'weak' },
    ]);
    expect(hostKeys.map(({ fingerprint }) => fingerprint)).toEqual(
      server.keys.map((path) => run('ssh-keygen', ['-lf', path]).stdout.split(' ')[1]),
    );
    expect(report.pem).toContain(readFileSync(`${server.keys[0]}.pub`, 'utf8').split(' ')[1]);
    expect(rules(report)).toEqual(['dated-algorithm', 'insecure-algorithm', 'not-fips']);
  });

  test('it is told from TLS, both ways', async () => {
    expect((await check(server.address)).failure).toMatchObject({
      instead: 'ssh',
      message: expect.stringMatching(/speaks SSH, not TLS/),
    });
    const mail = await tcpServer((socket) => socket.write('220 mail.test ESMTP\r\n'));
    expect((await check(mail, { protocol: 'ssh' })).failure?.message).toMatch(/speaks SMTP, not SSH/);
  });

  test('a server without strict key exchange is open to Terrapin', async () => {
    const relay = await tcpServer((client) => {
      client
        .pipe(connect(server.port, '127.0.0.1').on('error', () => {}))
        .on('data', (chunk: Buffer) => {
          const text = chunk
            .toString('latin1')
            .replace('kex-strict-s', 'ext-info-xxx')
            .replaceAll('aes256-gcm@openssh.com', 'chacha20-poly1305@test');
          client.write(text, 'latin1');
        })
        .on('close', () => client.destroy());
    });
    expect(rules(await check(relay, { protocol: 'ssh' }))).toContain('ssh-terrapin');
  });
});
