import { expect, test } from 'vitest';
import { attemptAsync, bundle, freePort, makeChain, makeCrl, makeLeaf } from '../support';
import { useWorkbench } from '../support/editor/workbench';

const { root, intermediate, leaf } = makeChain({ names: ['localhost'] });
const agent = makeLeaf(intermediate, {
  subject: '/OU=Ops/CN=agent',
  names: [],
  extensions: { extendedKeyUsage: 'clientAuth' },
});
const port = await freePort();
const files = {
  'site.pem': bundle(leaf, intermediate),
  'private/any-name.key': leaf.key.pem,
  'root.crt': root.pem,
  'ca.crl': makeCrl(intermediate).pem,
  'agent.pem': bundle(agent, intermediate, agent.key),
};
const code = useWorkbench(files, { 'certscope.serve.port': port });

const curl = (...args) =>
  attemptAsync('curl', ['-sS', '--noproxy', '*', '--cacert', root.path, ...args, `https://localhost:${port}/`]);
const asAgent = () => curl('--cert', code.path('agent.pem'));

test('serves with mutual TLS, tests the link, follows a revocation, and stops from the status bar', async () => {
  await code.execute('certscope.rescan');
  await code.contextMenu(await code.explorerItem('site.pem'), 'Certscope', 'Serve on Localhost');
  await code.pick('Clients with a certificate');
  await code.chooseFile('Choose the roots of the clients', 'root.crt');
  await code.answer('Which clients', 'cn:someone else, ou:Ops');
  await code.pick('Refuse revoked clients');
  await code.chooseFile('Choose the CRLs', 'ca.crl');
  await code.toast(`https://localhost:${port}/`, 'Show Log');
  expect((await asAgent()).stdout).toContain('Client subject: CN=agent,OU=Ops');
  expect((await curl()).stdout).toBe('');

  await code.command('Certscope: Test Link to a Certscope Server');
  await code.answer('Where is the other end');
  await code.pick('Choose a client certificate');
  await code.chooseFile('Choose the client certificate', 'agent.pem');
  await code.toast('carried every frame unharmed');

  code.write({ 'ca.crl': makeCrl(intermediate, { revoked: [agent] }).pem });
  await expect.poll(async () => (await asAgent()).stdout).toBe('');
  await expect.poll(() => code.page.locator('.output-view').innerText()).toMatch(/Refused\sagent.*revoked/s);
  await code.screenshot('serve');

  await code.page.locator('.statusbar-item', { hasText: `Serving on :${port}` }).click();
  await expect.poll(async () => (await asAgent()).status).toBe(7);
});
