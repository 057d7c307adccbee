import { createHash, createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { exportObject, listForms } from '../../../src/engine/viewer/export';
import { makeCrl, makeRequest, makeRoot, openssl, run, scratch } from '../../support';
import { context, opened } from './helpers';

const root = makeRoot();

async function exported(content, form) {
  return Buffer.from(await exportObject({ ...(await opened(content)).request, form }, context));
}

test.each([
  ['a certificate', root],
  ['a request', makeRequest()],
  ['a CRL', makeCrl(root)],
  ['a private key', root.key],
])('%s goes between PEM and DER as openssl writes them', async (_, { pem, der }) => {
  expect((await exported(der, 'pem')).toString()).toBe(pem);
  expect(await exported(pem, 'der')).toEqual(der);
});

test.each([
  ['DH', 'ffdhe2048'],
  ['DHX', 'dh_2048_256'],
])('%s parameters keep their label', async (algorithm, group) => {
  const pem = openssl(['genpkey', '-genparam', '-algorithm', algorithm, '-pkeyopt', `group:${group}`]).stdout;
  expect((await exported(pem, 'pem')).toString()).toBe(pem);
});

test('a certificate and its key give the same public key and identifiers', async () => {
  const spki = createPublicKey(root.pem).export({ type: 'spki', format: 'der' });
  const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
  const identifier = openssl(['x509', '-in', root.path, '-noout', '-ext', 'subjectKeyIdentifier']).stdout;
  for (const { pem } of [root, root.key]) {
    const hex = async (form) => (await exported(pem, form)).toString().replaceAll(':', '').toLowerCase();
    expect(await exported(pem, 'public-key-der')).toEqual(spki);
    expect((await exported(pem, 'key-id-sha1')).toString()).toBe(identifier.split('\n')[1].trim());
    expect(await hex('key-id-rfc7093')).toBe(sha256(spki.subarray(-65)).slice(0, 40));
    expect(await hex('key-id-rfc7093-spki')).toBe(sha256(spki));
  }
});

test('only the forms that hold a private key are marked secret', async () => {
  const { forms } = await listForms((await opened(root.key.pem)).request, context);
  expect(forms.filter(({ secret }) => secret).map(({ name }) => name)).toEqual(['pem', 'der']);
});

test('an SSH certificate is given as the line that ssh-keygen wrote', async () => {
  const cwd = scratch();
  run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', 'id'], { cwd });
  run('ssh-keygen', ['-q', '-s', 'id', '-I', 'me', 'id.pub'], { cwd });
  const line = readFileSync(`${cwd}/id-cert.pub`, 'utf8');
  expect((await exported(line, 'openssh')).toString()).toBe(`${line.split(' ', 2).join(' ')}\n`);
});
