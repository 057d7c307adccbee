import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { bundle, certscope, certscopeAsync, makeIntermediate, makeLeaf, makeRequest, makeRoot } from '../../support';
import { blocksOf, Folder } from './helpers';

const root = makeRoot();
const ca = { 'ca.crt': root.pem, 'ca.key': root.key.pem };
const shell =
  ({ cwd }: Folder, more = {}) =>
  (line: string) =>
    certscope(line.split(' '), { cwd, ...more });

test('from a CA to a keystore, with nothing for a scan to find', () => {
  const folder = new Folder({ password: 'secret\r\n' });
  const run = shell(folder, { env: { CERTSCOPE_DEFAULT_SUBJECT: 'O=Example' } });
  expect(run('create ca Root --key-type ec-p384 --out-password-file password --out pki/root').stdout).toMatch(
    /^Created the root CA Root, valid until .*\n {2}wrote pki\/root.crt\n {2}wrote pki\/root.key\n$/,
  );
  expect(run('create ca Sub --ca pki/root.crt --out pki/sub')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--password'),
  });
  run('create ca Sub --ca pki/root.crt --ca-key pki/root.key --password-file password --out pki/sub');
  expect(run('create cert a.test ::1 --ca pki/sub.crt --days 30 --json').json).toMatchObject({
    version: 1,
    files: ['a.test.crt', 'a.test.chain.pem', 'a.test.key'],
  });
  folder.openssl('verify -x509_strict -verify_ip ::1 -CAfile pki/root.crt -untrusted pki/sub.crt a.test.crt');
  expect([folder.certificate('a.test.crt').subject, folder.days('a.test.crt')]).toEqual(['O=Example\nCN=a.test', 30]);

  expect(run('convert a.test.chain.pem a.test.key --to p12')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--out-password'),
  });
  run('convert a.test.key pki/root.crt a.test.chain.pem --to p12 --out-password-file password');
  expect(blocksOf(folder.openssl('pkcs12 -in a.test.p12 -passin pass:secret -nokeys'))).toHaveLength(3);
  run('revoke --ca pki/sub.crt');
  expect(run('scan --fail-on warning --password secret')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('No problems'),
  });
});

test('nothing is replaced without --force, and then the key is kept', () => {
  const folder = new Folder({ 'a.key': root.key.pem });
  const run = shell(folder);
  expect(run('create cert a.test --out a')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/a.key already exists.*--force/),
  });
  expect(folder.list()).toEqual(['a.key']);
  const { backups } = run('create cert a.test --out a --force --json').json;
  expect([folder.text(backups[0].backup), folder.keyFits('a.crt', 'a.key')]).toEqual([root.key.pem, true]);
});

test('sign shows what is asked for, and revoke takes it back', () => {
  const folder = new Folder({
    ...ca,
    'in/a.csr': makeRequest({ names: ['a.test'], extensions: { basicConstraints: 'CA:TRUE' } }).pem,
  });
  const run = shell(folder);
  const { stdout, stderr } = run('sign in/a.csr --ca ca.crt --ca-key ca.key');
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/Names: a.test\n.*CA rights.*wrote in\/a.crt/s),
    expect.stringContaining('not granted'),
  ]);
  expect(run('revoke in/a.crt --ca ca.crt --reason superseded').stdout).toContain('wrote ca.crl');
  expect(run('revoke --ca ca.crt --serial 0a').status).toBe(1);
  expect(run('revoke --serial 0a --crl ca.crl').stdout).toContain('lists 2 certificates');
});

test('convert works in a pipe', () => {
  expect(certscope('convert - --to der'.split(' '), { input: root.pem }).bytes).toEqual(root.der);
});

test('a folder is renewed after a dry run, and what cannot be is reported', () => {
  const [due, fine] = [makeLeaf(root, { names: ['due.test'], notAfter: -1 }), makeLeaf(root, { names: ['fine.test'] })];
  const stranger = makeLeaf(undefined, { names: ['stranger.test'], notAfter: -1 });
  const folder = new Folder({
    ...ca,
    'a/due.crt': due.pem,
    'b/chain.pem': bundle(due, root),
    'fixtures/due.crt': due.pem,
    'fine.crt': fine.pem,
    'stranger.crt': stranger.pem,
  });
  const run = shell(folder);
  expect(run('renew . --dry-run').stdout).toMatch(
    /a\/due.crt: due.test expired .* A new certificate in a\/due.crt, b\/chain.pem\n.*Nothing was written/s,
  );
  expect([run('renew .').status, folder.text('a/due.crt')]).toEqual([1, due.pem]);
  expect(run('renew . --force')).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/stranger.test .* Not renewed: The key/),
  });
  folder.openssl('verify -x509_strict -CAfile ca.crt a/due.crt');
  expect(['b/chain.pem', 'fixtures/due.crt', 'fine.crt'].map(folder.text)).toEqual([
    folder.text('a/due.crt') + root.pem,
    due.pem,
    fine.pem,
  ]);
});

test('a bundle looks in folders, and fetches an issuer only when told to', async () => {
  const intermediate = makeIntermediate(root);
  let requests = 0;
  const server = createServer((_, response) => response.end(intermediate.der, () => requests++)).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const address = `caIssuers;URI:http://127.0.0.1:${(server.address() as AddressInfo).port}/ca.der`;
  const leaf = makeLeaf(intermediate, { names: ['a.test'], extensions: { authorityInfoAccess: address } });
  const folder = new Folder({
    'certs/a.crt': leaf.pem,
    'keys/deep/1': leaf.key.pem,
    'root.crt': root.pem,
    'list.yaml': '- commonNames: a.test',
  });
  const run = (line) => certscopeAsync(line.split(' '), { cwd: folder.cwd });

  const refused = await run('bundle certs/a.crt keys --for nginx --roots root.crt');
  expect([refused.status, refused.stderr, requests]).toEqual([1, expect.stringMatching(/--fetch.*--anyway/), 0]);
  await run('bundle certs/a.crt keys --for nginx --roots root.crt --fetch --no-proxy --allow-private-addresses');
  expect(['chain.pem', 'key'].map((ending) => folder.text(`a.test-nginx/a.test.${ending}`))).toEqual([
    bundle(leaf, intermediate),
    leaf.key.pem,
  ]);
  expect((await run('bundle --list list.yaml --roots root.crt --zip --json')).json.files).toEqual([
    'bundles/a.test.zip',
  ]);
});
