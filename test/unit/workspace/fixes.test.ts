import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { attempt, bundle, freePort, makeLeaf, openssl, scratch, startServer } from '../../support';
import { edited } from '../rules/helpers';
import {
  alarmsIn,
  AUTHORITIES,
  chainOf,
  intermediate,
  leaf,
  root,
  scanOf,
  stranger,
  unmarked,
  within,
} from './helpers';
import { LAYOUTS } from './layouts';

/** Applies the first fix of each finding that has edits, and gives the findings that had none. */
async function mend(folder) {
  const findings = [...(await scanOf(folder)).verdicts.values()].flatMap((verdict) => verdict.findings);
  const alarms = findings.filter(({ severity }) => severity !== 'info');
  for (const [fix] of alarms.map(({ fixes = [] }) => fixes)) {
    const path = fix?.edits[0].path;
    if (path) writeFileSync(path, edited(readFileSync(path, 'utf8'), fix));
  }
  return alarms.filter(({ fixes }) => !fixes?.length).map(({ location }) => location.path);
}

describe.each([
  ['in the wrong order', bundle(intermediate, leaf)],
  ['without its intermediate', leaf.pem],
])('a chain %s', (_, chain) => {
  test('becomes the healthy file again, in every layout', async () => {
    const kit = { chain: chainOf(leaf), key: leaf.key.pem, host: 'www.example.com' };
    const served = LAYOUTS.filter(({ files }) => unmarked(files(kit)).marks.some(({ name }) => name === 'chain'));
    const all = (more) =>
      Object.assign({}, ...served.map(({ files }, at) => within(`p${at}`, unmarked(files({ ...kit, ...more })).files)));
    const folder = scratch({ ...AUTHORITIES, ...all({ chain }) });
    expect(await mend(folder)).toEqual([]);
    for (const [name, text] of Object.entries(all({})))
      expect(readFileSync(join(folder, name), 'utf8'), name).toBe(text);
  });
});

test('every layout that names a key file is pointed at the right one beside it', async () => {
  const wrong = makeLeaf().key.pem;
  const layouts = LAYOUTS.filter(({ name }) => !/^HAPROXY|other names|secrets and anchors|Dockerfile/.test(name));
  const files = layouts.flatMap((layout, at) => {
    const own = unmarked(
      within(`p${at}`, layout.files({ chain: chainOf(leaf), key: wrong, host: 'www.example.com' })),
    ).files;
    const name = Object.keys(own).find((path) => own[path] === wrong);
    return name ? [...Object.entries(own), [name.replace(/[^/]*$/, `right${at}.key`), leaf.key.pem]] : [];
  });
  const folder = scratch({ ...AUTHORITIES, ...Object.fromEntries(files) });
  expect(await mend(folder)).toEqual([]);
  expect(await alarmsIn(folder)).toEqual([]);
});

test('nginx refuses the pair that is marked, and serves the one that is mended', async () => {
  const port = await freePort();
  const cwd = scratch({
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
http {
  access_log off;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path .;`).join(' ')}
  server {
    listen 127.0.0.1:${port} ssl;
    server_name www.example.com;
    ssl_certificate tls/site.crt;
    ssl_certificate_key tls/previous.key;
  }
}`,
    'tls/site.crt': leaf.pem,
    'tls/previous.key': stranger.key.pem,
    'tls/current.key': leaf.key.pem,
    ...AUTHORITIES,
  });
  const args = ['-e', 'stderr', '-p', cwd, '-c', join(cwd, 'nginx.conf')];
  expect(await alarmsIn(cwd)).toEqual(['chain-incomplete nginx.conf:8', 'key-mismatch nginx.conf:9']);
  expect(attempt('nginx', ['-t', ...args])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('key values mismatch'),
  });

  await mend(cwd);
  expect(await alarmsIn(cwd)).toEqual([]);
  const server = await startServer('nginx', args, { port });
  onTestFinished(server.stop);
  const verify = ['-CAfile', root.path, '-verify_hostname', 'www.example.com', '-verify_return_error'];
  expect(openssl(['s_client', '-connect', `127.0.0.1:${port}`, ...verify], { input: '' }).stdout).toContain(
    'Verification: OK',
  );
});
