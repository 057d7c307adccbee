import assert from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { certscope, compare, inFolder } from './lib.mjs';
import { makeAuthority, makeLeaf } from './pki.mjs';

export default (scale) =>
  inFolder((cwd) => {
    const count = 10_000 * scale;
    const issuer = makeAuthority('Bench CA');
    writeFileSync(
      join(cwd, 'bundle.pem'),
      Array.from({ length: count }, (_, index) => makeLeaf(issuer, index)).join(''),
    );
    const times = compare({
      cwd,
      ours: certscope('inspect', '--json', 'bundle.pem'),
      peer: ['openssl', 'storeutl', '-noout', '-text', 'bundle.pem'],
      check(ours, peer) {
        assert.equal(JSON.parse(ours.stdout).files[0].objects.length, count);
        assert(peer.stdout.includes(`Total found: ${count}`));
      },
    });
    const work = `\`inspect --json\`, a bundle of ${count.toLocaleString('en-US')}`;
    return [{ work, peer: '`openssl storeutl -noout -text`', ...times }];
  });
