import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { certscope, compare, inFolder } from './lib.mjs';
import { makeAuthority, makeCrl, makeLeaf, toPem } from './pki.mjs';

export default async function run(scale) {
  const count = Math.round(500_000 * scale);
  const authority = makeAuthority('Benchmark CA');
  // Out of order, as a CA with random serial numbers lists them. The leaf is the last.
  const serials = Array.from({ length: count }, (_, index) => 1 + ((index * 2_654_435_761) % 2 ** 40));
  const crl = makeCrl(authority, serials);
  return inFolder((cwd) => {
    writeFileSync(join(cwd, 'ca.pem'), authority.pem);
    writeFileSync(join(cwd, 'leaf.pem'), makeLeaf(authority, serials.at(-1)));
    return Object.entries({ PEM: toPem('X509 CRL', crl), DER: crl }).map(([form, content]) => {
      writeFileSync(join(cwd, 'list.crl'), content);
      const figures = compare({
        cwd,
        ours: certscope('verify', 'leaf.pem', '--roots', 'ca.pem', '--crl', 'list.crl'),
        peer: ['openssl', 'verify', '-crl_check', '-CAfile', 'ca.pem', '-CRLfile', 'list.crl', 'leaf.pem'],
        check(ours, peer) {
          if (!ours.stdout.includes('[revoked]'))
            throw new Error(`The revocation was missed: ${ours.stdout}${ours.stderr}`);
          if (!peer.stderr.includes('certificate revoked')) throw new Error(`openssl missed it: ${peer.stderr}`);
        },
      });
      return {
        work: `\`verify\`, a CRL of ${count.toLocaleString('en-US')} as ${form}`,
        peer: '`openssl verify -crl_check`',
        ...figures,
      };
    });
  });
}
