import { contextFor } from '../../../src/cli/options';
import { inspectionOf } from '../../../src/engine/inspect';
import { isObject } from '../../../src/read/entry';
import { objectJson } from '../../../src/report/object-json';
import { makeCrl, makeLeaf, makeRequest } from '../../support';
import { makeRich } from '../../unit/report/rich';

const context = await contextFor({});

/** The whole way from bytes to what the viewer draws: the model, the rules, path validation and the field tree. */
async function run(bytes) {
  const inspection = await inspectionOf({ path: 'input', bytes }, context);
  for (const [index, entry] of inspection.reading.entries.entries()) {
    await inspection.describe(index);
    if (isObject(entry.content)) objectJson(entry, 'openssl');
  }
}

export default [
  {
    name: 'inspect',
    run,
    seeds() {
      const { root, authority, leaf } = makeRich();
      const crl = makeCrl(authority, { revoked: [{ serial: leaf.serial, reason: 'keyCompromise' }] });
      const others = [makeLeaf(undefined, { key: 'rsa:1024' }), makeRequest({ names: ['a.example.com'] })];
      const together = Buffer.concat([leaf.der, authority.der, root.der]);
      return [...[leaf, leaf, authority, crl, ...others].map(({ der }) => der), together];
    },
  },
];
