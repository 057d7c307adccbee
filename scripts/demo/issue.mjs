import 'reflect-metadata';
import { KeyObject } from 'node:crypto';
import * as x509 from '@peculiar/x509';

const { KeyUsageFlags, ExtendedKeyUsage } = x509;
const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const daysFromNow = (days) => new Date(Date.now() + days * 86_400_000);

const caExtensions = () => [
  new x509.BasicConstraintsExtension(true, undefined, true),
  new x509.KeyUsagesExtension(KeyUsageFlags.keyCertSign | KeyUsageFlags.cRLSign, true),
];

const serverExtensions = (hosts) => [
  new x509.BasicConstraintsExtension(false, undefined, true),
  new x509.KeyUsagesExtension(KeyUsageFlags.digitalSignature, true),
  new x509.ExtendedKeyUsageExtension([ExtendedKeyUsage.serverAuth]),
  new x509.SubjectAlternativeNameExtension(hosts.map((value) => ({ type: 'dns', value }))),
];

/** A server certificate if there are `hosts`, else a CA. `days` are its first and last, counted from now. */
export async function issue({ hosts, name = hosts[0], issuer, days, keys }) {
  keys ??= await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const subject = [...(hosts ? [] : [{ O: ['Example Corp'] }]), { CN: [name] }];
  const signer = issuer ?? { subject, keys };
  const certificate = await x509.X509CertificateGenerator.create({
    subject,
    issuer: signer.subject,
    notBefore: daysFromNow(days[0]),
    notAfter: daysFromNow(days[1]),
    publicKey: keys.publicKey,
    signingKey: signer.keys.privateKey,
    signingAlgorithm: algorithm,
    extensions: [
      ...(hosts ? serverExtensions(hosts) : caExtensions()),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(signer.keys.publicKey),
    ],
  });
  const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' });
  return { name, subject, keys, key, pem: `${certificate.toString('pem')}\n`, der: Buffer.from(certificate.rawData) };
}
