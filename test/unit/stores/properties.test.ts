import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encode, encodeOid, encodeUnsigned } from '../../../src/asn1/encode';
import { Asn1 } from '../../../src/asn1/reader';
import { readInteger, readOctets, readOid } from '../../../src/asn1/values';
import { attempt } from '../../../src/base/error';
import { readBinary } from '../../../src/read/binary';
import { readSshPublic } from '../../../src/read/keys';
import { makeChain, makeCrl, makeKey, makePkcs12, makeRequest, openssl } from '../../support';
import { body, open, sshKey, words } from './helpers';
import { asBer, authenticatedSafe, certificateBag, pfx } from './pfx';
import { damagedCopies, SEEDED, survivesDamage } from './survival';

const { root, intermediate, leaf } = makeChain();

describe('the DER reader', () => {
  const { tree } = fc.letrec((again) => ({
    tree: fc.oneof(
      { depthSize: 'small' },
      fc.record({ tag: fc.constantFrom(2, 4, 12, 0x80), hex: fc.uint8Array({ maxLength: 300 }).map(toHex) }),
      fc.record({ tag: fc.constantFrom(0x30, 0x31, 0xa3), children: fc.array(again('tree'), { maxLength: 4 }) }),
    ),
  }));
  function toHex(bytes) {
    return Buffer.from(bytes).toString('hex');
  }
  const write = ({ tag, hex, children }) => encode(tag, ...(children?.map(write) ?? [Buffer.from(hex, 'hex')]));
  function read(element) {
    const { tag } = element;
    if (tag === 0x24) return { tag: 4, hex: toHex(readOctets(element)) };
    return element.constructed ? { tag, children: element.items(tag).map(read) } : { tag, hex: toHex(element.content) };
  }

  test('gives back any tree, from DER and from BER', () => {
    const property = fc.property(tree, (value) => {
      for (const bytes of [write(value), asBer(write(value))]) expect(read(Asn1.whole(bytes))).toEqual(value);
    });
    fc.assert(property, SEEDED);
  });

  test('gives back any OID and any number', () => {
    const number = fc.bigInt(0n, 2n ** 130n);
    const property = fc.property(fc.nat(2), fc.nat(39), fc.array(number), number, (first, second, rest, value) => {
      const oid = [first, second, ...rest].join('.');
      expect(readOid(new Asn1(encodeOid(oid)))).toBe(oid);
      expect(readInteger(new Asn1(encodeUnsigned(value)))).toBe(value);
    });
    fc.assert(property, SEEDED);
  });

  test('names every cut as damage', () => {
    const property = fc.property(tree, fc.nat(), fc.boolean(), (value, cut, isBer) => {
      const bytes = isBer ? asBer(write(value)) : write(value);
      expect(attempt(() => read(new Asn1(bytes.subarray(0, cut % bytes.length)))).code).toBe('damaged');
    });
    fc.assert(property, SEEDED);
  });
});

test('any names and any order of bags come back from a PKCS#12', () => {
  const item = fc.record({
    fixture: fc.constantFrom(root, intermediate, leaf),
    name: fc.string({ unit: 'grapheme', minLength: 1 }),
  });
  const property = fc.asyncProperty(fc.array(item, { minLength: 1 }), async (items) => {
    const file = pfx(authenticatedSafe(...items.map(({ fixture, name }) => certificateBag(fixture, { name }))));
    const { entries } = await open(file);
    expect(entries.map(({ place, content }) => [place.alias, content.serial.toUpperCase()])).toEqual(
      items.map(({ fixture, name }) => [name, fixture.serial]),
    );
  });
  return fc.assert(property, { ...SEEDED, numRuns: 40 });
});

test('any alias comes back from a JKS', () => {
  const javaUtf8 = (unit) => {
    if (unit > 0 && unit < 0x80) return [unit];
    const tail = 0x80 | (unit & 0x3f);
    return unit < 0x800 ? [0xc0 | (unit >> 6), tail] : [0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), tail];
  };
  const counted = (bytes, size) =>
    Buffer.concat([Buffer.from(bytes.length.toString(16).padStart(size * 2, '0'), 'hex'), bytes]);
  const property = fc.asyncProperty(fc.string({ unit: 'binary' }), async (alias) => {
    const name = Buffer.from(alias.split('').flatMap((unit) => javaUtf8(unit.charCodeAt(0))));
    const header = Buffer.from('feedfeed000000010000000100000002', 'hex');
    const file = Buffer.concat([header, counted(name, 2), Buffer.alloc(8), counted(root.der, 4), Buffer.alloc(20)]);
    expect((await open(file)).entries.map(({ place }) => place.alias)).toEqual([alias]);
  });
  return fc.assert(property, SEEDED);
});

describe('truncation and mutation give a result or a named error', () => {
  const pkcs12 = (args) => makePkcs12(leaf, { args: words(`-iter 1 ${args}`) });
  test.each([
    ['CERTIFICATE', () => leaf.der],
    ['CERTIFICATE REQUEST', () => makeRequest().der],
    ['X509 CRL', () => makeCrl(root, { revoked: [intermediate] }).der],
    ['PKCS7', () => openssl(words(`crl2pkcs7 -nocrl -certfile ${leaf.path} -outform DER`)).bytes],
    ['PKCS12', () => pkcs12('')],
    ['PKCS12', () => asBer(pkcs12('-legacy'))],
    ['PKCS12', () => pkcs12('-certpbe NONE -keypbe NONE')],
    ['OPENSSH PRIVATE KEY', () => body(sshKey('ecdsa').pem)],
    ['OPENSSH PRIVATE KEY', () => body(sshKey('rsa', words('-b 1024')).pem)],
  ])('%s (%#)', (label, make) => survivesDamage(make(), {}, label));

  test('an SSH public key', () => {
    const property = fc.property(damagedCopies(sshKey('ecdsa').blob), (blob) => {
      expect([undefined, 'public-key', 'unreadable']).toContain(readSshPublic(blob)?.content.kind);
    });
    fc.assert(property, SEEDED);
  });
});

describe('a damaged private key shows none of its secret', () => {
  const traditional = ({ pem }) => body(openssl(words('pkey -traditional'), { input: pem }).stdout);
  const [rsa, ed25519] = [makeKey('rsa:1024'), makeKey('ed25519')];
  const scalar = new Asn1(traditional(leaf.key)).items()[1].content;
  const exponent = new Asn1(traditional(rsa)).items()[3].content;

  test.each([
    ['PKCS#8 EC', leaf.key.der, scalar],
    ['SEC1', traditional(leaf.key), scalar],
    ['Ed25519', ed25519.der, ed25519.der.subarray(-32)],
    ['PKCS#8 RSA', rsa.der, exponent],
    ['PKCS#1', traditional(rsa), exponent],
  ])('%s', async (_, der, secret) => {
    const piece = Buffer.from(secret.subarray(8, 20));
    async function check(copy, label) {
      for (const { content } of (await readBinary(copy, {}, label))?.entries ?? []) {
        if (content.kind === 'unreadable') expect(content.message).not.toMatch(/\bbytes? \d/);
        const shown = content.confidential ? undefined : (content.der ?? content.publicKey?.der);
        expect(Buffer.from(shown ?? []).includes(piece), `${content.kind} from ${copy.toString('hex')}`).toBe(false);
      }
    }
    const label = fc.constantFrom(undefined, 'PRIVATE KEY', 'DATA');
    await fc.assert(fc.asyncProperty(damagedCopies(der), label, check), SEEDED);
    for (let at = 0; at < 36; at++) {
      for (const tag of [0x03, 0x06, 0x0c, 0x30, 0x31, 0x80]) await check(Buffer.from(der).fill(tag, at, at + 1));
    }
  });
});
