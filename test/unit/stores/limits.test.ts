import { expect, test } from 'vitest';
import { encodeSequence, encodeUnsigned } from '../../../src/asn1/encode';
import { Asn1 } from '../../../src/asn1/reader';
import { LIMITS } from '../../../src/base/limits';
import { Keyring } from '../../../src/read/keys/keyring';
import { capped, makeLeaf, makePkcs12, openssl, scratchFile } from '../../support';
import { body, open, outline, patched, sshKey, words } from './helpers';

const leaf = makeLeaf();
const encrypted = (args) => openssl(words(`pkcs8 -topk8 -outform DER ${args}`), { input: leaf.key.pem }).bytes;
const ssh = body(sshKey('ed25519', words('-a 1'), 's3cret').pem);
const withRounds = (rounds) => patched(ssh, '0000000100000001', `${rounds.toString(16).padStart(8, '0')}00000001`);

/** What the command says, with the password, under a cap that doing the work would break. */
const refusalOf = async (bytes) =>
  (await capped(['inspect', '--password', 's3cret', scratchFile('file', bytes)], { megabytes: 240 })).said;

/** Puts another number in the place of 2048, which no tool would take the time to write. */
function withCount(der, count) {
  const element = new Asn1(der);
  if (element.tag === 0x30) return encodeSequence(...element.items().map(({ raw }) => withCount(raw, count)));
  return Buffer.from(der).toString('hex') === '02020800' ? encodeUnsigned(count) : der;
}

test.each(['', '-v1 PBE-SHA1-3DES'])('refuses a key just past the iterations %s', async (args) => {
  const key = encrypted(`-passout pass:s3cret ${args}`);
  expect(outline(await open(withCount(key, LIMITS.kdfIterations + 1)))).toEqual(['limit']);
  expect(await refusalOf(withCount(key, LIMITS.kdfIterations + 1))).toMatch(/10,000,001 .* 10,000,000/);
  expect(outline(await open(withCount(key, LIMITS.kdfIterations)))).toEqual(['locked']);
});

test('refuses a MAC just past the iterations, and keeps the rest', async () => {
  const store = withCount(makePkcs12(leaf), LIMITS.kdfIterations + 1);
  expect(outline(await open(store))).toEqual(['private-key', 'certificate', 'limit']);
});

test('refuses scrypt just past the memory', async () => {
  const key = withCount(encrypted('-passout pass:s3cret -scrypt -scrypt_N 2048 -scrypt_r 8'), 2 ** 18);
  expect(outline(await open(key))).toEqual(['locked']);
  expect(await refusalOf(patched(key, '020108020101', '020109020101'))).toMatch(/256 MiB/);
});

test('refuses bcrypt just past the rounds', async () => {
  expect(outline(await open(withRounds(1024)))).toEqual(['locked']);
  expect(await refusalOf(withRounds(1025))).toMatch(/1,025 rounds/);
});

test('refuses a file whose parts together cost too much', async () => {
  const keyring = new Keyring({ passwords: ['s3cret'] });
  const openPart = () => keyring.unlock(LIMITS.kdfIterations, () => true);
  for (let part = 0; part < 10; part++) await openPart();
  await expect(openPart()).rejects.toMatchObject({ code: 'limit' });
});

test('refuses ASN.1 just past the nesting', async () => {
  const nested = (depth) => (depth > 1 ? encodeSequence(nested(depth - 1)) : encodeUnsigned(1));
  expect(outline(await open(nested(LIMITS.asn1Depth)))).toEqual(['asn1']);
  expect(await refusalOf(nested(LIMITS.asn1Depth + 1))).toMatch(/nested more than 64 deep/);
  expect(outline(await open(Buffer.alloc(100_000, '3080', 'hex')))).toEqual(['limit']);
});

test('a scan guesses only where that is cheap, and still tries what it is given', async () => {
  const key = (iterations) => encrypted(`-passout pass:changeit -iter ${iterations}`);
  const scan = { cheapGuessesOnly: true };
  expect(outline(await open(key(25_000), scan))).toEqual(['private-key']);
  expect(outline(await open(key(25_001), scan))).toEqual(['locked']);
  expect(outline(await open(key(25_001), { ...scan, passwords: ['changeit'] }))).toEqual(['private-key']);
  expect(outline(await open(key(25_001)))).toEqual(['private-key']);
});

test.each([
  ['PBKDF2', () => withCount(encrypted('-passout pass:x'), 300_000)],
  ['the PKCS#12 derivation', () => withCount(encrypted('-passout pass:x -v1 PBE-SHA1-3DES'), LIMITS.kdfIterations)],
  ['bcrypt', () => withRounds(1024)],
])('%s can be cancelled under way', async (_, make) => {
  const [file, controller] = [make(), new AbortController()];
  const reading = open(file, { passwords: ['s3cret'], signal: controller.signal });
  setTimeout(() => controller.abort(), 20);
  await expect(reading).rejects.toMatchObject({ code: 'cancelled' });
});
