import { createHash, X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { bundle, certscope, makeChain, makeLeaf, makePkcs12, scratch } from '../../support';
import { makeRich } from '../report/rich';

const { intermediate, leaf } = makeChain();
const rich = makeRich();
const cwd = scratch({
  'site.pem': bundle(leaf, intermediate, leaf.key),
  'rich.pem': bundle(rich.leaf, rich.authority),
  'hostile.pem': makeLeaf(intermediate, { subject: 'evil\x1b[2J\u202e\u009b', notAfter: -1 }).pem,
  'cut.pem': leaf.pem.replace(/\n.{64}\n(.*\n-----END)/, '\n$1') + intermediate.pem,
  'store.p12': makePkcs12(leaf, { password: 'pässword' }),
  'password.txt': Buffer.from('\ufeffpässword\r\n', 'utf16le'),
  'notes.txt': 'hello',
});
const inspect = (...args) => certscope(['inspect', ...args], { cwd });

test('the JSON agrees with OpenSSL', () => {
  const { status, json } = inspect('--json', 'site.pem');
  const peer = new X509Certificate(leaf.der);
  const spkiSha256 = createHash('sha256')
    .update(peer.publicKey.export({ type: 'spki', format: 'der' }))
    .digest('hex');
  const [first, , key] = json.files[0].objects;
  expect([status, json.version]).toEqual([0, 1]);
  expect(first).toMatchObject({
    kind: 'certificate',
    sha256: peer.fingerprint256.replaceAll(':', '').toLowerCase(),
    serial: peer.serialNumber.toLowerCase(),
    notAfter: new Date(peer.validTo).toISOString().replace('.000', ''),
    spkiSha256,
    line: 1,
  });
  expect(key).toMatchObject({ kind: 'private-key', spkiSha256 });
});

test('the tree says whose key it is', () => {
  expect(inspect('site.pem').stdout).toMatch(/Private key .*\n {2}Belongs to www\.example\.com\./);
});

test('every kind of name and extension is decoded, and a malformed one hides none', () => {
  const { stdout } = inspect('rich.pem');
  const expected = [
    ...['O=Müller\\, Söhne', 'Decimal: 256', 'bücher.example.com', '10.1.2.3', '2001:db8::1', 'ops@example.com'],
    ...['spiffe://example.com/web', 'web@corp.example', '1.2.3.9', 'CN=Directory Name', 'http://cps.example.com'],
    ...['Read the terms', 'http://crl.example.com/a.crl', 'http://ocsp.example.com', 'http://ca.example.com/a.cer'],
    ...['2026-01-01T00:00:00Z', 'WebServer', 'SECRET', '10.0.0.0/8', 'bad.example', '1.2.3.5'],
  ];
  expect(expected.filter((text) => !stdout.includes(text))).toEqual([]);
  for (const pattern of [/must.staple/i, /qualified|QC/i, /Issuer alternative.*malformed/i])
    expect(stdout).toMatch(pattern);
});

test.each([[[]], [['--json']]])('text from a certificate cannot steer the terminal: %j', (flags) => {
  const { status, stdout } = inspect(...flags, 'hostile.pem');
  expect(status).toBe(2);
  expect(stdout).toContain('evil');
  expect([...stdout].filter((character) => '\x1b\u202e\u009b'.includes(character))).toEqual([]);
});

test('a damaged block is reported beside the intact one', () => {
  const { status, json } = inspect('--json', 'cut.pem');
  expect(status).toBe(2);
  expect(json.files[0].objects).toHaveLength(1);
  expect(json.files[0].findings[0]).toMatchObject({ rule: 'malformed', severity: 'error', path: 'cut.pem', line: 1 });
});

test.each([
  [['store.p12'], /needs a password/],
  [['store.p12', '--password', 'other'], /password is wrong/],
  [['notes.txt'], /notes.txt holds no certificate/],
  [['missing.pem'], /missing.pem/],
  [['site.pem', '--at', '2030-02-30'], /Give a time/],
])('%j cannot be done', (args, message) => {
  const { status, stderr } = inspect(...args);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});

test('a file that is missing hides no other', () => {
  const { status, json } = inspect('--json', 'missing.pem', 'site.pem');
  expect([status, json.files.map(({ path }) => path)]).toEqual([1, ['site.pem']]);
});

test('takes a password file in UTF-16, standard input, and another time', () => {
  expect(inspect('--json', '--password-file', 'password.txt', 'store.p12').json.files[0].objects).toHaveLength(2);
  const { status, json } = certscope(['inspect', '--json', '--at', '2099-01-01', '-'], { input: leaf.der });
  expect([status, json.files[0].findings[0].rule]).toEqual([2, 'expired']);
});

test('colour is off for a pipe and with NO_COLOR, and on with FORCE_COLOR', () => {
  const isColoured = (env) => certscope(['inspect', 'site.pem'], { cwd, env }).stdout.includes('\x1b[');
  const environments = [{}, { FORCE_COLOR: '1', NO_COLOR: '1' }, { FORCE_COLOR: '1', NO_COLOR: undefined }];
  expect(environments.map(isColoured)).toEqual([false, false, true]);
});
