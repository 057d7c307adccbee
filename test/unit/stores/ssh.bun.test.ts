import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSshPublic } from '../../../src/read/keys';
import { openssl, run } from '../../support';
import { body, flipped, only, open, outline, patched, sha256, spkiOf, sshKey, words } from './helpers';

const fingerprintOf = (path) => run('ssh-keygen', ['-l', '-f', path]).stdout.split(' ')[1];

test.each(['rsa -b 1024', 'dsa', 'ecdsa -b 256', 'ecdsa -b 521', 'ed25519'])('reads a key of type %s', async (line) => {
  const [type, ...args] = words(line);
  const { pem, blob, path } = sshKey(type, args);
  const { content, facts } = await only(pem);
  const exported = type === 'ed25519' ? undefined : run('ssh-keygen', words(`-e -m PKCS8 -f ${path}.pub`)).stdout;
  const spki = exported ? sha256(body(exported)) : spkiOf(content.reveal());
  expect([content.publicKey.sha256, readSshPublic(blob).content.sha256]).toEqual([spki, spki]);
  expect(openssl(words('pkey -inform DER -check -noout'), { input: content.reveal() }).stdout).toMatch(/is valid/);
  expect(Object.fromEntries(facts)).toMatchObject({ Comment: 'a comment', 'SSH fingerprint': fingerprintOf(path) });
});

test.each(run('ssh', ['-Q', 'cipher']).stdout.trim().split(/\s+/))('opens a key under %s', async (cipher) => {
  const { pem, blob } = sshKey('ed25519', ['-a', '2', '-Z', cipher], 'pässword');
  const { content, protection } = await only(pem, 'pässword');
  expect([content.kind, protection]).toEqual(['private-key', `${cipher}, bcrypt × 2`]);
  expect(content.publicKey.sha256).toBe(readSshPublic(blob).content.sha256);
  expect((await only(flipped(body(pem), -1), 'pässword')).content.code).toBe('damaged');
});

test('a locked key still has its public part, and an unknown cipher is not blamed on the password', async () => {
  const { pem, blob } = sshKey('ed25519', words('-a 1 -Z aes256-ctr'), 's3cret');
  const { content } = await only(pem, 'wrong');
  expect([content.kind, content.publicKey.sha256]).toEqual(['locked', readSshPublic(blob).content.sha256]);
  const hex = (text) => Buffer.from(text).toString('hex');
  expect(outline(await open(patched(body(pem), hex('aes256-ctr'), hex('zes256-ctr'))))).toEqual(['unsupported']);
});

test('reads a certificate', () => {
  const [authority, user] = [sshKey('ecdsa'), sshKey('ed25519')];
  const signing = '-I alice -n alice,root -z 18446744073709551615 -V 20300101Z:forever -O clear -O permit-pty';
  run('ssh-keygen', ['-s', authority.path, ...words(signing), '-O', 'force-command=/bin/true', `${user.path}.pub`]);
  const blob = Buffer.from(readFileSync(`${user.path}-cert.pub`, 'utf8').split(' ')[1], 'base64');
  const { content, facts } = readSshPublic(blob);
  expect(content).toMatchObject({
    role: 'user',
    keyId: 'alice',
    principals: ['alice', 'root'],
    serial: 2n ** 64n - 1n,
    notBefore: Date.UTC(2030, 0, 1),
    notAfter: undefined,
    criticalOptions: [['force-command', '/bin/true']],
    extensions: [['permit-pty', '']],
    signer: { type: 'ecdsa-sha2-nistp256', fingerprint: fingerprintOf(authority.path) },
  });
  expect(facts).toContainEqual(['SSH fingerprint', fingerprintOf(user.path)]);
  expect(readSshPublic(blob.subarray(0, -3)).content.message).toBe('The SSH certificate is damaged: it is cut short.');
  expect(readSshPublic(Buffer.from('not a key at all'))).toBeUndefined();
});
