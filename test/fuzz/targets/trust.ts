import { Asn1 } from '../../../src/asn1/reader';
import { Certificate } from '../../../src/model/certificate';
import { Crl } from '../../../src/model/crl';
import { checkConformance } from '../../../src/rules/conformance/check';
import { CRL_NOTES } from '../../../src/rules/conformance/crl';
import { matchesHost } from '../../../src/trust/hostname';
import { NameChecker } from '../../../src/trust/name-constraints';
import { findPaths } from '../../../src/trust/paths';
import { Pool } from '../../../src/trust/pool';
import { scopeOf } from '../../../src/trust/revocation/scope';
import { Anchors } from '../../../src/trust/roots';
import { type Fixture, makeCrl, makeIntermediate, makeLeaf, makeRoot } from '../../support/pki';

const certificateOf = (der: Uint8Array) => new Certificate(new Asn1(der));

function makeFixtures() {
  const root = makeRoot({ key: 'rsa:1024' });
  const ca = makeIntermediate(root, {
    args: ['-sigopt', 'rsa_padding_mode:pss'],
    extensions: {
      nameConstraints:
        'critical,permitted;DNS:a.test,permitted;email:.a.test,excluded;URI:b.test,permitted;IP:10.0.0.0/255.0.0.0',
      certificatePolicies: '1.2.3,2.5.29.32.0',
      policyMappings: '1.2.3:1.2.4',
      policyConstraints: 'critical,requireExplicitPolicy:0',
    },
  });
  const leaf = makeLeaf(ca, {
    names: ['*.a.test', '10.0.0.1', 'email:me@x.a.test', 'URI:https://a.test/'],
    extensions: { certificatePolicies: '1.2.4', crlDistributionPoints: 'URI:http://a.test/1.crl' },
  });
  const crl = makeCrl(ca, {
    revoked: [{ ...leaf, reason: 'keyCompromise' }],
    extensions: { issuingDistributionPoint: 'critical,@scope' },
    sections: '[scope]\nfullname = URI:http://a.test/1.crl',
  });
  const model = ({ der }: Fixture) => certificateOf(der);
  return { root: model(root), ca: model(ca), leaf: model(leaf), crl: crl.der };
}

let made: ReturnType<typeof makeFixtures> | undefined;
const fixtures = () => (made ??= makeFixtures());

export default [
  {
    name: 'paths',
    seeds: () => [fixtures().root.der, fixtures().ca.der, fixtures().leaf.der],
    async run(bytes: Uint8Array) {
      const [{ root, ca, leaf }, changed] = [fixtures(), certificateOf(bytes)];
      matchesHost(changed, 'www.a.test');
      new NameChecker().violation(changed, leaf);
      // A changed anchor needs no signature to reach every later check.
      const options = {
        pool: new Pool([ca, changed]),
        anchors: new Anchors().add(root, 'mozilla').add(changed, 'given'),
        at: Date.now(),
      };
      for (const start of [leaf, changed]) {
        for (const path of (await findPaths(start, options)).paths) await checkConformance(path, 'tls-server');
      }
    },
  },
  {
    name: 'revocation',
    seeds: () => [fixtures().crl],
    async run(bytes: Uint8Array) {
      const [{ ca, leaf }, crl] = [fixtures(), new Crl(new Asn1(bytes))];
      scopeOf(crl, leaf);
      for (const note of Object.values(CRL_NOTES)) note.check(crl);
      await findPaths(leaf, { pool: new Pool(), anchors: new Anchors().add(ca, 'given'), at: Date.now(), crls: [crl] });
    },
  },
];
