import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { expect, test } from 'vitest';
import { bundle, freePort, makeChain, makeLeaf, scratch } from '../../support';
import { cli, rules } from './helpers';
import { listen, opensslServer } from './servers';

const { root, intermediate, leaf } = makeChain({ names: ['www.example.com', '127.0.0.1'] });
const { address } = await opensslServer(leaf, [intermediate]);
const trusting = ['--roots', root.path];

test('a sound server exits with 0, and its chain is saved as it was sent', async () => {
  const cwd = scratch();
  const args = ['connect', `https://${address}/login`, ...trusting, '--out', 'served.pem'];
  expect(await cli(args, { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Protocol: TLS 1.3[^]*2\. Test Intermediate[^]*Valid until/),
  });
  expect(readFileSync(join(cwd, 'served.pem'), 'utf8')).toBe(bundle(leaf, intermediate));
  expect(await cli(args, { cwd })).toMatchObject({ status: 1, stderr: expect.stringMatching(/exists/) });
});

test('--ciphers gives the size of a DH group', async () => {
  const rsa = makeLeaf(root, { key: 'rsa', names: ['127.0.0.1'] });
  const options = { ciphers: 'DHE-RSA-AES128-GCM-SHA256', dhparam: 'auto', maxVersion: 'TLSv1.2' } as const;
  const server = await listen(createServer({ cert: rsa.pem, key: rsa.key.pem, ...options }));
  const { status, stdout } = await cli(['connect', server, ...trusting, '--ciphers']);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Weak: TLS_DHE_RSA_WITH_AES_128_GCM_SHA256[^]*Strong: DH of 2048 bits[^]*Proof of key: RSA/);
});

test('errors exit with 2, in the JSON of verify', async () => {
  const { status, json } = await cli(['connect', address, '--host', 'other.test', '--json']);
  expect([status, rules(json)]).toEqual([2, ['hostname-mismatch', 'untrusted']]);
  expect(json).toMatchObject({
    version: 1,
    valid: false,
    paths: [{ valid: false }],
    chain: [leaf.pem, intermediate.pem],
  });
  expect(json.findings[0]).toEqual({
    rule: 'untrusted',
    severity: 'error',
    message: expect.any(String),
    path: address,
  });
});

test('in a list, a dead server exits with 1 and hides no other', async () => {
  const [cwd, dead] = [scratch(), `127.0.0.1:${await freePort()}`];
  const { status, json, stderr } = await cli(['connect', '-', ...trusting, '--json', '--out', 'chains'], {
    cwd,
    input: `# ours\r\n${dead}\r\n${address}\r\n`,
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/refused the connection/)]);
  expect(json).toMatchObject({
    valid: false,
    findings: [{ rule: 'connection-failed' }],
    servers: [{ failure: { kind: 'refused' } }, { valid: true }],
  });
  expect(readdirSync(join(cwd, 'chains'))).toHaveLength(1);
});

test('the leaf is compared with a workspace', async () => {
  const newer = makeLeaf(intermediate, { names: ['www.example.com', '127.0.0.1'], notAfter: 180 });
  const compare = async (files) =>
    (await cli(['connect', address, ...trusting, '--workspace', scratch(files), '--json'])).json;
  const same = await compare({ 'live.crt': leaf.pem });
  expect(same).toMatchObject({
    findings: [],
    tls: { workspace: { same: [{ path: expect.stringMatching(/live.crt$/) }] } },
  });
  const behind = await compare({ 'next.crt': newer.pem });
  expect(behind).toMatchObject({ findings: [{ rule: 'newer-in-workspace' }], tls: { workspace: { same: [] } } });
});
