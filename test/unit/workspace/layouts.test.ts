import { describe, expect, test } from 'vitest';
import { bundle, makeLeaf } from '../../support';
import { alarmsIn, AUTHORITIES, chainOf, intermediate, leaf, unmarked, within } from './helpers';
import { LAYOUTS } from './layouts';

const signer = makeLeaf(intermediate, {
  names: ['www.example.com', 'example.com'],
  key: leaf.key,
  extensions: { extendedKeyUsage: 'codeSigning' },
});

const HEALTHY = { chain: chainOf(leaf), key: leaf.key.pem, host: 'www.example.com' };
const FAULTS = [
  { mark: 'key', rule: 'key-mismatch', kit: { key: makeLeaf().key.pem } },
  { mark: 'host', rule: 'hostname-mismatch', kit: { host: 'shop.example.net' } },
  { mark: 'chain', rule: 'chain-incomplete', kit: { chain: leaf.pem } },
  { mark: 'chain', rule: 'chain-order', kit: { chain: bundle(intermediate, leaf) } },
  { mark: 'usage', rule: 'wrong-usage', kit: { chain: chainOf(signer) } },
];

/** The files with one fault, and the findings that belong to it. */
function planted(layout, { mark, rule, kit }, folder = '.') {
  const { files, marks } = unmarked(within(folder, layout.files({ ...HEALTHY, ...kit })));
  const wanted = marks.filter(({ name }) => name === mark).map(({ at }) => `${rule} ${at.replace('./', '')}`);
  return { files, wanted };
}

describe.each(LAYOUTS)('$name', (layout) => {
  test('is quiet when healthy', async () => {
    expect(await alarmsIn({ ...AUTHORITIES, ...unmarked(layout.files(HEALTHY)).files })).toEqual([]);
  });

  test.each(FAULTS.filter((fault) => planted(layout, fault).wanted.length))('has $rule once', async (fault) => {
    const { files, wanted } = planted(layout, fault);
    expect(await alarmsIn({ ...AUTHORITIES, ...files })).toEqual(wanted);
  });
});

describe('all layouts in one repository', () => {
  const SPELLINGS = {
    'as they are': (text) => text,
    'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
    'with CR': (text) => text.replaceAll('\n', '\r'),
    'with a byte-order mark': (text) => `\ufeff${text}`,
    'in UTF-16': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  };

  test.each(Object.entries(SPELLINGS))('keep to their own files, %s', async (_, spell) => {
    // Each has another fault than its neighbours, or none.
    const all = LAYOUTS.map((layout, index) => {
      const faults = FAULTS.filter((fault) => planted(layout, fault).wanted.length);
      return planted(layout, faults[index % (faults.length + 1)] ?? {}, `project${index}`);
    });
    const files = all
      .flatMap((it) => Object.entries<string>(it.files))
      .map(([path, text]) => [path, text.startsWith('-----') ? text : spell(text)]);
    const alarms = await alarmsIn({ ...AUTHORITIES, ...Object.fromEntries(files) });
    expect(alarms).toEqual(all.flatMap(({ wanted }) => wanted).sort());
  });
});
