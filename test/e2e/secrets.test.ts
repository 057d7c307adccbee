import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { bundle, makeChain, makeKey, makePkcs12 } from '../support';
import { useWorkbench } from '../support/editor/workbench';
import { contentOf, leaksIn, tracesOf } from '../support/secrets';

const PASSWORD = 'open-sesame-4711';
const { intermediate, leaf } = makeChain();
const rsa = makeKey('rsa');
const secrets = [PASSWORD, ...tracesOf(leaf.key, rsa)];

const code = useWorkbench({
  'store.p12': makePkcs12(leaf, { password: PASSWORD }),
  'glued.pem': bundle(intermediate, leaf).trim() + leaf.key.pem + rsa.pem.replace(/(\n.{20})./, '$1!'),
});

/** Visits each tab of each object, and gives all that the page was sent and showed. */
async function tour(): Promise<string> {
  const view = code.webview;
  const objects = view.getByRole('tree', { name: 'Objects' }).getByRole('treeitem');
  await objects.first().waitFor();
  let shown = '';
  for (const object of await objects.all()) {
    const name = await object.locator('.names > span').first().innerText();
    await object.click();
    await view.getByRole('heading', { level: 1, name }).waitFor();
    for (const tab of await view.getByRole('tab').all()) {
      await tab.click();
      await view.locator('.tab-panel > *').first().waitFor();
      shown += await view.locator('#page').innerHTML();
    }
  }
  const received = await view.locator('body').evaluate(() => {
    const asText = (_, value) => (ArrayBuffer.isView(value) ? String.fromCharCode(...new Uint8Array(value)) : value);
    return JSON.stringify(globalThis.received, asText);
  });
  return shown + received;
}

test('no page is sent a password or a private key', async () => {
  await code.page.addInitScript(() => {
    const listen = window.addEventListener;
    globalThis.received = [];
    // VS Code rewrites the frame's document, which drops listeners, so ours goes in with the page's own.
    window.addEventListener = (type, ...rest) => {
      if (type === 'message') listen(type, ({ data }) => globalThis.received.push(data));
      listen(type, ...rest);
    };
  });
  await code.open('store.p12');
  await code.answer('Enter the password', PASSWORD);
  await code.toast('Remember the password', 'Remember');
  const store = await tour();
  await code.closeAll();
  await code.open('glued.pem');
  const seen = store + (await tour());
  expect(seen).toMatch(/"type":"reply".*"type":"state".*pem-portability/s);
  expect(leaksIn(seen, secrets)).toEqual([]);
});

test('no marker, log or store holds one', async () => {
  await code.command('Certscope: Save Catalog');
  await code.answer('Save Catalog', 'all');
  await code.toast('Saved the catalog');
  const problems = JSON.stringify(await code.problems());
  await code.execute('certscope.restartEngine');
  const written = () => contentOf(join(inject('editor').home, 'data'));
  await expect.poll(written).toMatch("Certscope's engine stopped");
  expect([problems, written()]).toEqual([expect.stringContaining('malformed'), expect.stringContaining('SQLite')]);
  expect(leaksIn(problems + written(), secrets)).toEqual([]);
});
