import { createPublicKey } from 'node:crypto';
import { contextFor } from '../../../src/cli/options';
import { inspectionOf } from '../../../src/engine/inspect';
import { isObject } from '../../../src/read/entry';
import { annotationOf } from '../../../src/report/annotation';
import { asn1Document } from '../../../src/report/asn1-document';
import { asn1Nodes } from '../../../src/report/asn1-tree';
import { crlRow, searchCrl } from '../../../src/report/crl-entries';
import { objectJson } from '../../../src/report/object-json';
import { makeCrl, makeKey, makeLeaf, makeRequest } from '../../support';
import { makeRich } from '../../unit/report/rich';
import { ocspExchange, sshCertificate } from '../../unit/stores/helpers';

const context = await contextFor({});

/** The whole way from bytes to what the editor draws: the rules, the paths, the fields, the hover and the tabs. */
async function run(bytes) {
  const inspection = await inspectionOf({ path: 'input', bytes }, context);
  for (const [index, entry] of inspection.reading.entries.entries()) {
    const { content } = entry;
    await inspection.describe(index);
    annotationOf(entry, context);
    if (!isObject(content)) continue;
    objectJson(entry.content, entry, 'openssl');
    const document = asn1Document(content);
    if (document) asn1Nodes(document);
    if (content.kind !== 'crl' || !content.size) continue;
    crlRow(content, 0);
    for (const query of ['01', 'key', '2026-']) await searchCrl(content, query, context.signal);
  }
}

export default [
  {
    name: 'inspect-certificates',
    run,
    seeds() {
      const { root, authority, leaf } = makeRich();
      const together = Buffer.concat([leaf.der, authority.der, root.der]);
      return [leaf.der, leaf.der, authority.der, makeLeaf(undefined, { key: 'rsa:1024' }).der, together];
    },
  },
  {
    name: 'inspect-others',
    run,
    seeds() {
      const { authority, leaf } = makeRich();
      return [
        makeCrl(authority, { revoked: [{ serial: leaf.serial, reason: 'keyCompromise' }] }).der,
        makeRequest({ names: ['a.example.com'] }).der,
        ...Object.values(ocspExchange(authority, leaf)),
        leaf.key.der,
        createPublicKey(makeKey('rsa-pss:1024').pem).export({ type: 'spki', format: 'der' }),
        Buffer.from(`ssh-ed25519-cert-v01@openssh.com ${sshCertificate().toString('base64')}\n`),
      ];
    },
  },
];
