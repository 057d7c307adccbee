import { makeIntermediate, makeLeaf, makeRoot } from '../../support';

const UPN = '1.3.6.1.4.1.311.20.2.3';
const hex = (text) => Buffer.from(text).toString('hex');
const vector = (content) => (content.length / 2).toString(16).padStart(4, '0') + content;
// RFC 6962 section 3.2: version, log, time (2026-01-01), no extensions, SHA-256 with ECDSA, signature.
const timestamps = vector(
  vector(`00${'ab'.repeat(32)}${Date.UTC(2026, 0).toString(16).padStart(16, '0')}00000403${vector('3000')}`),
);

/** A CA and a leaf that between them have every kind of name and extension. */
export function makeRich() {
  const root = makeRoot();
  const authority = makeIntermediate(root, {
    extensions: {
      basicConstraints: 'critical,CA:TRUE,pathlen:0',
      nameConstraints: 'critical,permitted;DNS:example.com,permitted;IP:10.0.0.0/255.0.0.0,excluded;email:bad.example',
      policyMappings: '1.2.3.4:1.2.3.5',
      policyConstraints: 'requireExplicitPolicy:2,inhibitPolicyMapping:3',
      inhibitAnyPolicy: '4',
    },
  });
  const leaf = makeLeaf(authority, {
    subject: '/C=DE/O=Müller, Söhne/OU=a+OU=b/CN=www.example.com',
    serial: '0100',
    names: [
      'www.example.com',
      'xn--bcher-kva.example.com',
      '10.1.2.3',
      '2001:db8::1',
      'email:ops@example.com',
      'URI:spiffe://example.com/web',
      `otherName:${UPN};UTF8:web@corp.example`,
      'RID:1.2.3.9',
      'dirName:directory',
    ],
    extensions: {
      certificatePolicies: '2.23.140.1.2.1,@policy',
      crlDistributionPoints: 'URI:http://crl.example.com/a.crl',
      authorityInfoAccess: 'OCSP;URI:http://ocsp.example.com,caIssuers;URI:http://ca.example.com/a.cer',
      tlsfeature: 'status_request',
      '1.3.6.1.4.1.11129.2.4.2': `ASN1:FORMAT:HEX,OCTETSTRING:${timestamps}`,
      '1.3.6.1.5.5.7.1.3': 'DER:300a3008060604008e460101',
      '1.3.6.1.4.1.311.20.2': 'ASN1:BMPSTRING:WebServer',
      '1.3.6.1.4.1.311.21.7': 'DER:300b06032a0304020164020102',
      '1.2.3.99': `DER:30080c06${hex('secret'.toUpperCase())}`,
      issuerAltName: 'DER:3003ff',
    },
    sections:
      '[directory]\nCN=Directory Name\n[policy]\npolicyIdentifier=1.2.3.4\nCPS.1=http://cps.example.com\nuserNotice.1=@notice\n[notice]\nexplicitText=Read the terms',
  });
  return { root, authority, leaf };
}
