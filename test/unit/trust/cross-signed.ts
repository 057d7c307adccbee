import { makeIntermediate, makeLeaf, makeRoot, type When } from '../../support/pki';

/** A CA that moves from an old root to a new one, which the old one has cross-signed. */
export function makeCrossSigned(crossEnds: When = 400) {
  const oldRoot = makeRoot({ subject: 'Old Root', notAfter: 500 });
  const newRoot = makeRoot({ subject: 'New Root' });
  const cross = makeIntermediate(oldRoot, { subject: 'New Root', key: newRoot.key, notAfter: crossEnds });
  const issuing = makeIntermediate(newRoot, { subject: 'Issuing CA' });
  return { oldRoot, newRoot, cross, issuing, leaf: makeLeaf(issuing, { names: ['shop.example.com'] }) };
}
