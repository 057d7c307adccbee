import type { Context } from '../../../src/engine/context';
import { readTemplate } from '../../../src/engine/make/template';
import { parseConstraint, parseNames } from '../../../src/write/names';
import { parseSubject } from '../../../src/write/subject';

const ofText = (name: string, parse: (text: string) => unknown, ...seeds: string[]) => ({
  name,
  seeds: () => seeds.map((seed) => Buffer.from(seed)),
  run: (bytes: Uint8Array) => parse(Buffer.from(bytes).toString()),
});

export default [
  ofText('subject', parseSubject, 'CN=a\\, b+UID=1,O="x,y",2.5.4.5=#130141,C=US', '/C=US/O=B\\C3\\BCcher/CN=a\\/b'),
  ofText(
    'names',
    (text) => parseNames([text]),
    '*.bücher.example, 10.0.0.1 [::ffff:1.2.3.4] a@b.example spiffe://a/b DNS:c URI:urn:d',
  ),
  ofText(
    'name-constraint',
    parseConstraint,
    '.example.com',
    '10.0.0.0/8',
    'fd00::/8',
    '@example.com',
    'URI:https://example.com/',
  ),
  ofText(
    'template',
    (text) => readTemplate({ source: { path: 'template.json', bytes: Buffer.from(text) } }, {} as Context),
    '{"names": ["a.example"], "subject": {"O": ["Shop"], "country": "NO"}, "keyType": "ec-p384", "purpose": "both"}',
    '{"CN": "a", "hosts": ["a"], "key": {"algo": "rsa", "size": 2048}, "names": [{"C": "NO"}]}',
    'subject: &a { O: Shop }\nhosts: [a]\nnames: [*a]',
  ),
];
