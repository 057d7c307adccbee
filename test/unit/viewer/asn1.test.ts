import { createPrivateKey } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listAsn1, listBytes } from '../../../src/engine/viewer/asn1';
import { asn1Document } from '../../../src/report/asn1-document';
import { asn1Nodes } from '../../../src/report/asn1-tree';
import { makeCrl, makeKey, makeLeaf, makeRoot, openssl } from '../../support';
import { context, opened } from './helpers';

const leaf = makeLeaf();
const flat = (nodes) => nodes.flatMap((node) => [node, ...flat(node.children ?? [])]);

async function shown(content) {
  const { request, first } = await opened(content);
  const nodes = flat(await listAsn1(request, context));
  return { request, kind: first.item.kind, nodes, hex: await listBytes({ ...request, start: 0, end: 1e4 }, context) };
}

test('every element that openssl finds is at its offset, with its lengths', async () => {
  const { nodes, hex } = await shown(leaf.pem);
  const listed = [...openssl(['asn1parse', '-in', leaf.path]).stdout.matchAll(/(\d+):d=(\d+) +hl=(\d+) +l= *(\d+)/g)];
  expect(listed.length).toBeGreaterThan(30);
  expect(
    nodes.map(({ start, depth, contentStart, end }) => [start, depth, contentStart - start, end - contentStart]),
  ).toEqual(expect.arrayContaining(listed.map((match) => match.slice(1).map(Number))));
  expect(nodes.find(({ role }) => role === 'serialNumber').value).toBe(leaf.serial.toLowerCase());
  expect(hex).toBe(leaf.der.toString('hex'));
});

const wrapped = (der) => Buffer.concat([Buffer.of(0x30, 0x82, der.length >> 8, der.length & 255), der]);

test.each(['P-256', 'rsa', 'ed25519'])('no part of a private %s key is shown, also inside other DER', async (kind) => {
  const key = makeKey(kind);
  const { d, p, q } = createPrivateKey(key.pem).export({ format: 'jwk' });
  const secrets = [d, p, q].filter(Boolean).map((value) => Buffer.from(value!, 'base64url').toString('hex', 2, 10));
  for (const content of [key.pem, wrapped(key.der)]) {
    const { nodes, hex } = await shown(content);
    expect(nodes.some(({ type }) => type === 'hidden')).toBe(true);
    for (const secret of secrets) {
      expect(key.der.toString('hex')).toContain(secret);
      expect(hex + JSON.stringify(nodes)).not.toContain(secret);
    }
  }
});

test('DER of no known kind shows its values', async () => {
  const { kind, nodes } = await shown(Buffer.from('300f06035504030c0568656c6c6f0101ff', 'hex'));
  expect(kind).toBe('asn1');
  expect(nodes.slice(2).map(({ value }) => value)).toEqual(['hello', 'TRUE']);
});

test('a long list comes in parts, and a part can start at any byte', async () => {
  const revoked = Array.from({ length: 900 }, (_, at) => ({ serial: (0x4100 + at).toString(16) }));
  const crl = makeCrl(makeRoot(), { revoked });
  const { request, nodes } = await shown(crl.der);
  expect(nodes.map(({ role }) => role)).toContain('signatureValue');
  const gap = nodes.find(({ type }) => type === 'gap');
  const around = crl.der.indexOf(Buffer.from('02024400', 'hex'));
  const parts = await listAsn1({ ...request, range: { ...gap, around } }, context);
  expect(parts[0]).toMatchObject({ type: 'gap', start: gap.start });
  expect(parts[1].children![0]).toMatchObject({ start: around, value: String(0x4400) });
  expect(parts.at(-1)!.end).toBe(gap.end);
});

test('the elements of damaged bytes still cover them all', () => {
  const change = fc.tuple(fc.nat(leaf.der.length - 1), fc.nat(255));
  const covered = fc.property(fc.array(change, { maxLength: 4 }), fc.boolean(), (changes, confidential) => {
    const der = Buffer.from(leaf.der);
    for (const [at, byte] of changes) der[at] = byte;
    const nodes = asn1Nodes(asn1Document({ kind: 'asn1', der, confidential })!);
    expect([...nodes.map(({ start }) => start), der.length]).toEqual([0, ...nodes.map(({ end }) => end)]);
  });
  fc.assert(covered, { seed: 1, numRuns: 500 });
});
