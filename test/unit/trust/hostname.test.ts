import { expect, test } from 'vitest';
import { Asn1 } from '../../../src/asn1/reader';
import { Certificate } from '../../../src/model/certificate';
import { matchesHost } from '../../../src/trust/hostname';
import { makeLeaf } from '../../support';

const names = [
  '*.Example.com',
  'xn--bcher-kva.example',
  'b*.partial.test',
  '*.org',
  'DNS:192.0.2.9',
  '192.0.2.1',
  '2001:db8::1',
  'email:Ann@example.com',
];
const certificate = new Certificate(new Asn1(makeLeaf(undefined, { subject: 'cn.test', names }).der));

test.each([
  'www.example.com',
  'WWW.EXAMPLE.COM.',
  'bücher.example',
  'BÜCHER.example',
  '192.0.2.1',
  '[2001:DB8:0::1]',
  'Ann@EXAMPLE.com',
])('covers %s', (host) => expect(matchesHost(certificate, host)).toBe(true));

test.each([
  ...['example.com', 'a.b.example.com', '.example.com', 'bar.partial.test', 'example.org', 'cn.test', ''],
  ...['192.0.2.9', '::ffff:192.0.2.1', '192.0.2.01', 'ann@example.com'],
])('does not cover “%s”', (host) => expect(matchesHost(certificate, host)).toBe(false));
