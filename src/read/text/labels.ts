/** What each PEM label announces: RFC 7468, and those that OpenSSL, OpenSSH and Windows add. */
const NOUNS = new Map(
  Object.entries({
    certificate: ['CERTIFICATE', 'X509 CERTIFICATE', 'X.509 CERTIFICATE', 'TRUSTED CERTIFICATE'],
    'certificate request': ['CERTIFICATE REQUEST', 'NEW CERTIFICATE REQUEST'],
    CRL: ['X509 CRL', 'CRL'],
    'private key': ['', 'ENCRYPTED ', 'RSA ', 'DSA ', 'EC ', 'ECDSA ', 'OPENSSH '].map((type) => `${type}PRIVATE KEY`),
    'public key': ['', 'RSA ', 'DSA ', 'EC ', 'ECDSA ', 'SSH2 '].map((type) => `${type}PUBLIC KEY`),
    'PKCS#7 message': ['PKCS7', 'PKCS #7 SIGNED DATA', 'CMS', 'CERTIFICATE CHAIN'],
    'PKCS#12 store': ['PKCS12'],
    'set of parameters': ['DH PARAMETERS', 'X9.42 DH PARAMETERS', 'DSA PARAMETERS', 'EC PARAMETERS'],
    'OCSP message': ['OCSP REQUEST', 'OCSP RESPONSE'],
  }).flatMap(([noun, labels]) => labels.map((label) => [label, noun] as const)),
);

/** Nothing for the label of another format. */
export function nounFor(label: string): string | undefined {
  return NOUNS.get(label);
}

const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^PGP PUBLIC KEY/, 'a PGP public key'],
  [/^PGP PRIVATE KEY/, 'a PGP private key'],
  [/^PGP SIGNATURE/, 'a PGP signature'],
  [/^PGP /, 'a PGP message'],
  [/^AGE ENCRYPTED/, 'a file encrypted with age'],
  [/^OPENVPN /, 'an OpenVPN key'],
  [/^SSH SIGNATURE/, 'an SSH signature'],
  [/^SSH2 ENCRYPTED/, 'an ssh.com private key'],
  [/(?:COSIGN|SIGSTORE) PRIVATE KEY/, 'a Sigstore private key'],
];

/** Completes "This is …". */
export function otherFormatFor(label: string): string {
  return OTHER_FORMATS.find(([pattern]) => pattern.test(label))?.[1] ?? `a block labelled ${label}`;
}
