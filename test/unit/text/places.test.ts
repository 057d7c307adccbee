import { createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bundle, makeChain, makePkcs12, openssl, run } from '../../support';
import { sshKey, words } from '../stores/helpers';
import { EMBEDDED, ENCODED } from './forms';
import { base64, contents, escaped, expected, indent, readAny } from './helpers';

const { leaf, intermediate } = makeChain();
const chain = bundle(leaf, intermediate);

const spanned = ({ entries, text }) => entries.map(({ place: { span } }) => text.slice(span.start, span.end));
const carriers = ({ entries }) => new Set(entries.map(({ carrier }) => carrier)).size;
const factsOf = ({ facts }) => Object.fromEntries(facts);

describe('the range', () => {
  test('of a block runs from BEGIN to END, and counts as the editor does', async () => {
    const reading = await readAny(`\ufeff# 😀 é\r\nca: "${escaped(leaf.pem)}"\r\n`);
    expect(spanned(reading)).toEqual([escaped(leaf.pem.trimEnd())]);
    expect(reading.entries[0].place.span.from).toEqual({ line: 1, character: 5 });
  });

  test.each(['Secret', 'kubeconfig', 'caBundle', '.env as base64'])('in %s is the whole value', async (form) => {
    expect(spanned(await readAny(EMBEDDED[form](chain)))).toEqual([base64(chain), base64(chain)]);
  });

  test.each(['SAML', 'LDIF', 'plist', 'a mail attachment'])('in %s has nothing but the base64', async (form) => {
    const [text] = spanned(await readAny(ENCODED[form](leaf.der)));
    expect([text.trim(), text.replace(/\s/g, '')]).toEqual([text, base64(leaf.der)]);
  });
});

describe('a chain is told from unrelated values', () => {
  const oneValue = ['YAML literal', 'JSON', 'XML', 'TOML', '.env', '.properties', 'Terraform', 'C', 'Java', 'Go'];
  test.each([...oneValue, 'JavaScript', 'Python', 'Secret'])('in %s', async (form) => {
    expect(carriers(await readAny(EMBEDDED[form](chain)))).toBe(1);
    expect(carriers(await readAny(`${EMBEDDED[form](leaf.pem)}\n${EMBEDDED[form](intermediate.pem)}`))).toBe(2);
  });

  test('in a list', async () => {
    expect(carriers(await readAny(JSON.stringify([leaf.pem, intermediate.pem])))).toBe(2);
    expect(carriers(await readAny(`- |\n${indent(leaf.pem, '  ')}- |\n${indent(intermediate.pem, '  ')}`))).toBe(2);
  });

  test('in a JWKS', async () => {
    const jwk = { ...createPublicKey(leaf.key.pem).export({ format: 'jwk' }), kid: 'one' };
    const keys = [{ ...jwk, x5c: [base64(leaf.der), base64(intermediate.der)] }];
    const reading = await readAny(JSON.stringify({ keys }, null, 2));
    expect(contents(reading)).toEqual(expected('public-key', leaf, intermediate));
    expect([reading.format, carriers(reading), factsOf(reading.entries[0])]).toEqual(['JWK', 2, { 'Key id': 'one' }]);
  });
});

test('what is commented out is marked so', async () => {
  const { entries } = await readAny(indent(intermediate.pem, '# ') + leaf.pem);
  expect(entries.map(({ carrier }) => carrier.commentedOut)).toEqual([true, false]);
});

describe('what needs a password opens where it is embedded', () => {
  const dekInfo = openssl(words('ec -aes128 -passout pass:s3cret'), { input: leaf.key.pem }).stdout;
  test.each(['YAML literal', 'YAML folded', 'JSON', '.env', 'Java', 'JavaScript', 'a comment', 'a URL', 'Secret'])(
    'DEK-Info in %s',
    async (form) => {
      expect(contents(await readAny(EMBEDDED[form](dekInfo)))).toEqual(['locked']);
      expect(contents(await readAny(EMBEDDED[form](dekInfo), { passwords: ['s3cret'] }))).toEqual(['private-key']);
    },
  );

  test('PKCS#12 in a Secret', async () => {
    const secret = `data:\n  keystore.p12: ${base64(makePkcs12(leaf, { password: 's3cret' }))}\n`;
    expect(contents(await readAny(secret))).toEqual(['locked']);
    expect(contents(await readAny(secret, { passwords: ['s3cret'] }))).toEqual(expected('private-key', leaf));
  });
});

describe('OpenSSH', () => {
  const key = sshKey('ed25519');
  const line = `ssh-ed25519 ${base64(key.blob)}`;

  test('authorized_keys and known_hosts give their options, hosts and comments', async () => {
    const { entries } = await readAny(`no-pty,from="10.*" ${line} me@home\n# note\n@revoked *.example.com ${line}\n`);
    expect(entries.map(factsOf)).toMatchObject([
      { Options: 'no-pty,from="10.*"', Comment: 'me@home' },
      { Hosts: '*.example.com', Marker: '@revoked' },
    ]);
  });

  test('RFC 4716, a certificate and a private key in YAML', async () => {
    run('ssh-keygen', ['-s', key.path, ...words('-I id -n root'), `${key.path}.pub`]);
    const text = run('ssh-keygen', ['-e', '-f', key.path]).stdout + readFileSync(`${key.path}-cert.pub`, 'utf8');
    const reading = await readAny(text + EMBEDDED['YAML literal'](key.pem));
    expect(contents(reading)).toEqual(['public-key', 'ssh-certificate', 'private-key']);
  });
});
