import { expect, test } from 'vitest';
import { readRemembered, remember, SECRET_KEY } from '../../../src/editor/password-store';

function storage(text) {
  const held = new Map([[SECRET_KEY, text]]);
  return { held, get: async (key) => held.get(key), store: async (key, value) => held.set(key, value) };
}

test('passwords of format version 1 open whole, and another is added to them', async () => {
  const secrets = storage('{"version":1,"passwords":{"/tls/store.jks":["of the store"],"/tls/a.p12":["ä"]}}');
  await remember(secrets, '/tls/store.jks', 'of the key');
  expect(Object.fromEntries(await readRemembered(secrets))).toEqual({
    '/tls/store.jks': ['of the key', 'of the store'],
    '/tls/a.p12': ['ä'],
  });
});

test.each(['{"version":2,"vault":"hunter2"}', '{"version":1,"hunter2'])(
  '%s is refused, left as it is, and not quoted',
  async (text) => {
    const secrets = storage(text);
    await expect(remember(secrets, '/a.p12', 'new')).rejects.toThrow(
      /^The remembered passwords were stored by a newer Certscope, or are damaged\.$/,
    );
    expect(secrets.held.get(SECRET_KEY)).toBe(text);
  },
);
