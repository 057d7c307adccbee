import { createPublicKey } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { entriesOf } from '../../../src/read/entry';
import { mayHoldObjects, read } from '../../../src/read/read';
import { rewriteCertificates } from '../../../src/read/rewrite';
import { bundle, makeChain, run } from '../../support';
import { sshKey } from '../../unit/stores/helpers';
import { EMBEDDED, ENCODED, SAVED } from '../../unit/text/forms';

async function readAndRewrite(bytes) {
  mayHoldObjects(bytes);
  const reading = await read(bytes, { cheapGuessesOnly: true });
  const certificates = entriesOf(reading.entries, 'certificate');
  rewriteCertificates(reading, 'file', certificates, certificates.map(({ content }) => content).reverse());
}

function target(name, samples) {
  return { name, run: readAndRewrite, seeds: () => samples(makeChain()).map((sample) => Buffer.from(sample)) };
}

const inEach = (forms, content) => Object.values<(content) => string>(forms).map((write) => write(content));

export default [
  target('pem', ({ leaf, intermediate }) => inEach(SAVED, bundle(leaf, intermediate, leaf.key))),
  target('embedded', ({ leaf, intermediate }) => inEach(EMBEDDED, bundle(leaf, intermediate))),
  target('encoded', ({ leaf }) => [
    ...inEach(ENCODED, leaf.der),
    run('xxd', [], { input: leaf.der }).stdout,
    `from="*" ssh-ed25519 ${sshKey('ed25519').blob.toString('base64')} me@home\n`,
    JSON.stringify({ keys: [createPublicKey(leaf.key.pem).export({ format: 'jwk' })] }),
  ]),
  target('archives', ({ leaf }) => {
    const tar = run('tar', ['-cf', '-', '--format=pax', '--blocking-factor=1', '-P', leaf.path]).bytes;
    const zip = zipSync({ 'a.pem': Buffer.from(leaf.pem), 'b.jar': [zipSync({ 'c.der': leaf.der }), { level: 0 }] });
    return [tar, gzipSync(tar), zip, run('zip', ['-q', '-fz', '-', leaf.path]).bytes];
  }),
];
