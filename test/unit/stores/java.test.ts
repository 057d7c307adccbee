import { describe, expect, test } from 'vitest';
import { makeRoot } from '../../support';
import { flipped, keyPair, keystore, open, outline, rules, sha256, words } from './helpers';
import { survivesDamage } from './survival';

const root = makeRoot({ key: 'rsa:3072' });
const trust = (alias) => words(`-importcert -alias ${alias} -file ${root.path}`);
const secret = (...more) => [...words('-genseckey -keyalg AES -keysize 128 -alias token'), ...more];
const jks = keystore('JKS', 'store-pw', keyPair('web', '-keypass', 'key-pw'), trust('anchor'));
const both = { passwords: ['store-pw', 'key-pw'] };
const sorted = async (...args) => outline(await open(...args)).sort();

describe('JKS', () => {
  test('lists its certificates with no password', async () => {
    const reading = await open(jks);
    expect(outline(reading).sort()).toEqual(['certificate anchor', 'certificate web', 'locked web']);
    expect(reading.entries.find(({ place }) => place.alias === 'anchor').content.sha256).toBe(sha256(root.der));
    expect(reading.entries[0].store.facts[0][1]).toMatch(/not checked/);
  });

  test('needs one password for its integrity and another for a key', async () => {
    expect(await sorted(jks, { passwords: ['store-pw'] })).toContain('locked web');
    expect(rules(await open(jks, { passwords: ['key-pw'] }))).toEqual(['store-integrity-unchecked']);
    const reading = await open(jks, both);
    const [key, leaf] = reading.entries.filter(({ place }) => place.alias === 'web').map(({ content }) => content);
    expect([key.kind, key.publicKey.sha256, rules(reading)]).toEqual(['private-key', leaf.publicKey.sha256, []]);
  });

  test('tells a changed key from a wrong password', async () => {
    const changed = flipped(jks, jks.indexOf('2b060104012a02110101', 0, 'hex') + 60);
    expect(await sorted(changed, both)).toContain('damaged web');
  });

  test('keeps what comes before a cut', async () => {
    expect(await sorted(jks.subarray(0, -10), both)).toEqual([
      'certificate anchor',
      'certificate web',
      'damaged',
      'private-key web',
    ]);
  });

  test.each([
    ['UTF-8', (bytes) => Buffer.from(bytes.toString())],
    ['Latin-1 to UTF-8', (bytes) => Buffer.from(bytes.toString('latin1'))],
    ['ASCII', (bytes) => bytes.map((byte) => (byte > 127 ? 63 : byte))],
    ['CRLF', (bytes) => Buffer.from(`${bytes.toString('latin1')}\n\n\n\n`.replace(/\r?\n/g, '\r\n'), 'latin1')],
  ])('is damaged after a %s text filter', async (name, filter) => {
    const { entries } = await open(filter(name === 'CRLF' ? flipped(jks, -1) : jks), both);
    expect(entries.at(-1).content.message).toMatch(/keystore is damaged: it was handled as text/);
  });

  test('survives truncation and mutation', () => survivesDamage(jks, both));
});

describe('JCEKS', () => {
  const keyPassword = ['-keypass', 'changeit'];
  const secrets = keystore('JCEKS', 'changeit', secret(...keyPassword), trust('anchor'));

  test('names its secrets, and reads on past them', async () => {
    expect(await sorted(secrets)).toEqual(['certificate anchor', 'secret token']);
    expect(rules(await open(secrets))).toEqual([]);
  });

  test('opens a key', async () => {
    const { entries } = await open(keystore('JCEKS', 'changeit', keyPair('web', ...keyPassword)));
    expect(entries[0].content.publicKey.sha256).toBe(entries[1].content.publicKey.sha256);
    expect([entries[0].content.kind, entries[0].protection]).toEqual(['private-key', expect.stringMatching(/3DES/)]);
  });

  test('survives truncation and mutation', () => survivesDamage(secrets));
});

test("keytool's PKCS#12 keeps keys, trusted certificates and secrets apart", async () => {
  const store = keystore('PKCS12', 'changeit', trust('anchor'), keyPair('web'), secret());
  const reading = await open(store, { cheapGuessesOnly: true });
  expect(outline(reading).sort()).toEqual(['certificate anchor', 'certificate web', 'private-key web', 'secret token']);
  expect(rules(reading)).toEqual([]);
});

test("keytool's PKCS#12 trust store raises no alarm", async () => {
  expect(rules(await open(keystore('PKCS12', 'changeit', trust('anchor'))))).toEqual([]);
});
