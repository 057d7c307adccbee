import { expect, test } from 'vitest';
import { read } from '../../../src/read/read';
import { makeLeaf, makePkcs12, run } from '../../support';
import { outline, spkiOf, words } from './helpers';

const leaf = makeLeaf();

async function expectKey(file, ...kinds) {
  const reading = await read(file, { passwords: ['s3cret'] });
  expect([outline(reading), reading.remarks]).toEqual([kinds, []]);
  expect(reading.entries[0].content).toHaveProperty('publicKey.sha256', spkiOf(leaf.key.pem));
}

test('opens what certtool writes, with its 600,000 iterations', async () => {
  const key = ['--load-privkey', leaf.key.path, '--password', 's3cret'];
  const store = run('certtool', ['--to-p12', '--load-certificate', leaf.path, '--p12-name', 'web', ...key]);
  await expectKey(store.bytes, 'private-key web', 'certificate web');
  await expectKey(run('certtool', ['--to-p8', '--pkcs-cipher', 'arcfour', ...key]).bytes, 'private-key');
});

test.each(['-legacy', '-macalg md5'])('derives the same keys at many iterations as at few: %s', (args) =>
  expectKey(makePkcs12(leaf, { password: 's3cret', args: words(`-iter 30000 ${args}`) }), 'private-key', 'certificate'),
);
