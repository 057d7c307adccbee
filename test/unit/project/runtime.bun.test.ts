import { expect, test } from 'vitest';
import { run } from '../../support';

test('the Bun stage, and no other, runs tests and commands on BoringSSL', () => {
  const command = run(process.execPath, ['-p', 'JSON.stringify(process.versions)']).json;
  const wanted = process.env.CERTSCOPE_RUNTIME === 'bun';
  expect(['boringssl' in process.versions, 'boringssl' in command]).toEqual([wanted, wanted]);
});
