import { createPrivateKey } from 'node:crypto';
import { expect, test } from 'vitest';
import { bundle, certscope, makeChain, makeKey, makePkcs12, openssl, scratch } from '../../support';
import { contentOf, leaksIn, tracesOf } from '../../support/secrets';

const PASSWORD = 'open-sesame-4711';
const { intermediate, leaf } = makeChain({ notAfter: 3, notBefore: -80 });
const rsa = makeKey('rsa');
const secrets = [PASSWORD, ...tracesOf(leaf.key, rsa)];
const jwk = createPrivateKey(rsa.pem).export({ format: 'jwk' });

const files = {
  'reversed.pem': bundle(intermediate, leaf, leaf.key),
  'glued.pem': leaf.pem.trim() + leaf.key.pem,
  'site.crt': leaf.pem,
  'site.key': rsa.pem,
  'cut.key': rsa.pem.replace(/\n.*\n.*\n-----END/, '\n-----END'),
  'stained.key': rsa.pem.replace(/(\n.{20})./, '$1!'),
  'cut.der': rsa.der.subarray(0, -40),
  'mislabelled.crt': rsa.pem.replaceAll('PRIVATE KEY', 'CERTIFICATE'),
  'broken.jwk': JSON.stringify({ ...jwk, n: 5 }),
  'encrypted.key': openssl(['pkey', '-in', rsa.path, '-aes256', '-passout', `pass:${PASSWORD}`]).stdout,
  'store.p12': makePkcs12(leaf, { password: PASSWORD }),
  'application.properties': `server.ssl.key-store=store.p12\nserver.ssl.key-store-password=${PASSWORD}\n`,
  'secret.yaml': `apiVersion: v1\nkind: Secret\ntype: kubernetes.io/tls\nmetadata: {name: a}\ndata:\n  tls.crt: ${btoa(leaf.pem)}\n  tls.key: ${btoa(btoa(rsa.pem))}\n`,
  'bundles.yaml': `bundles: [\n${rsa.pem}`,
};
const cwd = scratch(files);
const names = Object.keys(files).join(' ');

test('the search finds a key in each of its forms', () => {
  const text = openssl(['pkey', '-in', rsa.path, '-noout', '-text']).stdout;
  for (const form of [rsa.pem, leaf.key.pem, rsa.der.toString('latin1'), JSON.stringify(jwk), text]) {
    expect(leaksIn(form, secrets)).not.toEqual([]);
  }
});

test.each([
  [`inspect ${names}`, 'private key'],
  [`inspect --json ${names}`, 'private-key'],
  ['scan .', 'key-mismatch'],
  ['scan . --format json', 'double-base64'],
  ['scan . --format sarif', 'chain-order'],
  ['scan . --format csv', 'store.p12'],
  ['verify store.p12 --key encrypted.key --json', 'key-mismatch'],
  ['verify site.crt --key cut.key', 'damaged'],
  ['convert stained.key --to der --out never.der', 'damaged'],
  ['create csr --template site.key --out never', 'template'],
  ['bundle --list bundles.yaml --out never', 'YAML'],
])('no secret is printed by %s', (line, expected) => {
  const { stdout, stderr } = certscope([...line.split(' '), '--password', PASSWORD], { cwd });
  expect(stdout + stderr).toContain(expected);
  expect(leaksIn(stdout + stderr, secrets)).toEqual([]);
});

test('no secret is stored with a catalog or in metrics', () => {
  const folder = scratch();
  const flags = ['--save', 'all', '--store', `${folder}/a.sqlite`, '--metrics-file', `${folder}/a.prom`];
  certscope(['scan', '.', '--password', PASSWORD, ...flags], { cwd });
  expect(contentOf(folder)).toMatch(/store\.p12/);
  expect(leaksIn(contentOf(folder), secrets)).toEqual([]);
});
