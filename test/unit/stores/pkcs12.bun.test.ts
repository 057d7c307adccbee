import { createHmac, pbkdf2Sync } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { encodeOid, encodeSequence, encodeUnsigned } from '../../../src/asn1/encode';
import { Asn1 } from '../../../src/asn1/reader';
import { bundle, makeChain, makeCrl, makeLeaf, makePkcs12, makeRoot, openssl } from '../../support';
import { flipped, open, outline, patched, rules, sha256, words } from './helpers';
import { asBer, authenticatedSafe, bag, certificateBag, octets, pfx, typed } from './pfx';

const { root, intermediate, leaf } = makeChain();
const other = makeLeaf(intermediate, { names: ['other.example.com'] });
const PAIR = ['private-key', 'certificate'];
const given = { passwords: ['s3cret'] };
const make = (args = '', password = 's3cret') => makePkcs12(leaf, { password, args: words(args) });
const integrityOf = ({ entries }) => Object.fromEntries(entries[0].store.facts).Integrity;
const shrouded = ({ key }, password) =>
  openssl(words(`pkcs8 -topk8 -outform DER -passout pass:${password}`), { input: key.pem }).bytes;

describe('opens', () => {
  test.each([
    ['', 'HMAC-SHA256 × 2,048'],
    ['-legacy', 'HMAC-SHA1 × 2,048'],
    ['-legacy -certpbe PBE-SHA1-RC4-128 -keypbe PBE-MD5-DES -nomaciter', 'HMAC-SHA1 × 1'],
    ['-certpbe NONE -keypbe NONE', 'HMAC-SHA256 × 2,048'],
    ...words('MD5 SHA224 SHA384 SHA512 SHA3-256 RIPEMD160').map((name) => [`-macalg ${name}`, `HMAC-${name} × 2,048`]),
    ['-macalg SHA512-224', 'HMAC-SHA512/224 × 2,048'],
  ])('what openssl writes with "%s"', async (args, mac) => {
    const reading = await open(make(args), given);
    expect([outline(reading), rules(reading), integrityOf(reading)]).toEqual([PAIR, [], `${mac}, checked`]);
    expect([reading.format, reading.entries[1].content.sha256]).toEqual(['PKCS#12', sha256(leaf.der)]);
  });

  test.each(['', '-legacy'])('with an empty, a well-known or a non-ASCII password %s', async (args) => {
    for (const password of ['', 'notasecret']) expect(outline(await open(make(args, password)))).toEqual(PAIR);
    const reading = await open(make(args, 'pä€😀'), { passwords: ['pä€😀'] });
    expect([outline(reading), rules(reading)]).toEqual([PAIR, []]);
  });

  test('with a password that was widened byte by byte', async () => {
    const reading = await open(make('-legacy', Buffer.from('pä€').toString('latin1')), { passwords: ['pä€'] });
    expect([outline(reading), rules(reading)]).toEqual([PAIR, []]);
  });

  test('with the empty password that has no terminator', async () => {
    const safes = authenticatedSafe(certificateBag(leaf));
    const derive = 'kdf -binary -keylen 20 -kdfopt digest:SHA1 -kdfopt pass: -kdfopt salt:saltsalt -kdfopt id:3';
    const key = openssl(words(`${derive} -kdfopt iter:1 PKCS12KDF`)).bytes;
    const digest = createHmac('sha1', key).update(safes).digest();
    const info = encodeSequence(encodeSequence(encodeOid('1.3.14.3.2.26')), octets(digest));
    expect(integrityOf(await open(pfx(safes, encodeSequence(info, octets(Buffer.from('saltsalt'))))))).toMatch(
      /, checked/,
    );
  });

  test('BER', async () => {
    const reading = await open(asBer(make()), given);
    expect([outline(reading), rules(reading)]).toEqual([PAIR, []]);
  });

  test('PBMAC1', async () => {
    const [safes, salt] = [authenticatedSafe(certificateBag(leaf)), Buffer.from('saltsalt')];
    const algorithm = (arcs, ...parameters) =>
      encodeSequence(
        encodeOid(`1.2.840.113549.${arcs}`),
        ...(parameters.length ? [encodeSequence(...parameters)] : []),
      );
    const kdf = algorithm('1.5.12', octets(salt), encodeUnsigned(100), encodeUnsigned(64), algorithm('2.9'));
    const digest = createHmac('sha512', pbkdf2Sync('s3cret', salt, 100, 64, 'sha256'))
      .update(safes)
      .digest();
    const info = encodeSequence(algorithm('1.5.14', kdf, algorithm('2.11')), octets(digest));
    const file = pfx(safes, encodeSequence(info, octets(salt), encodeUnsigned(1)));
    expect(integrityOf(await open(file, given))).toBe('PBMAC1, HMAC-SHA512, PBKDF2-SHA256 × 100, checked');
    expect(rules(await open(file))).toEqual(['store-integrity-unchecked']);
  });
});

describe('entries', () => {
  const labels = ({ entries }) => entries.map(({ content }) => content.label);

  test("a chain follows its key in order, under the key's alias, each part with its protection", async () => {
    const args = words('-legacy -name web -caname anchor');
    const reading = await open(makePkcs12(leaf, { chain: [root, intermediate], args }));
    expect(outline(reading)).toEqual(['private-key web', 'certificate web', 'certificate web', 'certificate web']);
    expect(labels(reading).slice(1)).toEqual(['www.example.com', 'Test Intermediate', 'Test Root']);
    expect(reading.entries[3].facts).toEqual([['Friendly name', 'anchor']]);
    expect(reading.entries.slice(0, 2).map(({ protection }) => protection.split(', ')[1])).toEqual([
      '3DES-CBC',
      'RC2-40-CBC',
    ]);
  });

  test('keys open one by one, and nested safes, CRLs and secrets are listed', async () => {
    const file = pfx(
      authenticatedSafe(
        bag(6, encodeSequence(certificateBag(other, { id: 'b' }), certificateBag(intermediate))),
        bag(2, shrouded(leaf, 's3cret'), { name: 'first' }),
        bag(2, shrouded(other, 'another'), { id: 'b' }),
        certificateBag(leaf),
        bag(4, typed('1.2.840.113549.1.9.23.1', octets(makeCrl(root).der))),
        bag(5, typed('1.2.3', octets(Buffer.from('hunter2'))), { name: 'token' }),
      ),
    );
    const reading = await open(file, given);
    const first = ['private-key first', 'certificate first', 'certificate first'];
    expect(outline(reading)).toEqual([...first, 'locked 2', 'certificate 2', 'crl', 'secret token']);
    expect(reading.entries[3].content.publicKey).toBe(reading.entries[4].content.publicKey);
    expect(outline(await open(file, { passwords: ['another', 's3cret'] }))).toContain('private-key 2');
  });

  test('one bad bag hides nothing else', async () => {
    const bags = [certificateBag({ der: leaf.der.subarray(0, 99) }), bag(9, octets(leaf.der)), certificateBag(other)];
    expect(outline(await open(pfx(authenticatedSafe(...bags))))).toEqual(['damaged', 'unsupported', 'certificate']);
  });
});

describe('says what is true', () => {
  test('of a wrong password', async () => {
    const reading = await open(make(), { passwords: ['wrong'] });
    expect(reading.entries.map(({ content }) => content)).toEqual([{ kind: 'locked', what: 'PKCS#12 store' }]);
    expect(rules(reading)).toEqual([]);
    expect(outline(await open(make('-certpbe NONE')))).toEqual(['locked', 'certificate']);
  });

  test.each([
    ['no MAC', () => make('-nomac'), /has no MAC/],
    ['an unknown MAC', () => make('-legacy -macalg md4'), /not supported/],
    [
      'a MAC with a password of its own',
      () => pfx(new Asn1(make()).items()[1].items()[1].inner.content, new Asn1(make('', 'other')).items()[2].raw),
      /second password/,
    ],
  ])('of %s', async (_, file, message) => {
    const reading = await open(file(), given);
    expect([outline(reading), rules(reading)]).toEqual([PAIR, ['store-integrity-unchecked']]);
    expect(reading.remarks[0].message).toMatch(message);
  });

  test('of an unknown cipher', async () => {
    const reading = await open(patched(make(), '60864801650304012a', '60864801650304017f'), given);
    expect(outline(reading)).toEqual(['private-key', 'unsupported']);
  });

  test('of damage', async () => {
    const file = make('-name web');
    expect((await open(file.subarray(0, 500), given)).entries[0].content.message).toMatch(/PKCS#12 store is damaged/);
    const keySalt = file.lastIndexOf('2a864886f70d01050c', -1, 'hex') + 14;
    expect(outline(await open(flipped(file, keySalt), given))).toEqual(['damaged web', 'certificate web']);
    for (const filtered of [Buffer.from(file.toString()), Buffer.from(file.toString('latin1'))]) {
      expect((await open(filtered)).entries[0].content.message).toMatch(
        /PKCS#12 store is damaged: it was handled as text/,
      );
    }
  });

  test('of a changed byte that leaves a certificate well formed', async () => {
    const selfSigned = makeRoot({ key: 'rsa:1024' });
    const file = makePkcs12(selfSigned, { password: 's3cret', args: words('-certpbe NONE') });
    const changed = flipped(file, file.indexOf(selfSigned.der) + selfSigned.der.length - 5);
    expect(outline(await open(changed, given))).toEqual([...PAIR, 'damaged']);
  });

  test('of a trust store that Java would see as empty, and of nothing else', async () => {
    const withoutKeys = (...certificates) =>
      openssl(words('pkcs12 -export -nokeys -passout pass:changeit'), { input: bundle(...certificates) }).bytes;
    expect(rules(await open(withoutKeys(root, intermediate)))).toEqual(['java-trust-missing']);
    expect(rules(await open(withoutKeys(leaf, intermediate)))).toEqual([]);
    expect(rules(await open(makePkcs12(root)))).toEqual([]);
    expect(rules(await open(makePkcs12(root, { password: 'unknown', args: words('-certpbe NONE') })))).toEqual([]);
  });
});
