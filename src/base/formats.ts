interface Format {
  title: string;
  hint: string;
  ending: string;
  /** What it is made of: any mix of objects, or one key. */
  of: 'objects' | 'private-key' | 'public-key';
  password?: 'required' | 'optional';
}

const FORMATS = {
  pem: {
    title: 'PEM',
    hint: 'Text, for nginx, Apache and most tools',
    ending: '.pem',
    of: 'objects',
    password: 'optional',
  },
  der: { title: 'DER', hint: 'One object, in binary', ending: '.der', of: 'objects', password: 'optional' },
  p7b: { title: 'PKCS#7', hint: 'Certificates without keys, for Windows and Java', ending: '.p7b', of: 'objects' },
  p12: {
    title: 'PKCS#12',
    hint: 'AES-256, for Java and current systems',
    ending: '.p12',
    of: 'objects',
    password: 'required',
  },
  'p12-legacy': {
    title: 'PKCS#12, compatible',
    hint: '3DES, for old macOS, Windows, Android and Java',
    ending: '.pfx',
    of: 'objects',
    password: 'required',
  },
  jks: { title: 'JKS', hint: 'The keystore of Java 8 and before', ending: '.jks', of: 'objects', password: 'required' },
  k8s: { title: 'Kubernetes TLS Secret', hint: 'YAML, for kubectl apply', ending: '.secret.yaml', of: 'objects' },
  pkcs8: { title: 'PKCS#8 key', hint: 'BEGIN PRIVATE KEY', ending: '.key', of: 'private-key', password: 'optional' },
  traditional: {
    title: 'Traditional key',
    hint: 'BEGIN RSA PRIVATE KEY, or EC',
    ending: '.key',
    of: 'private-key',
    password: 'optional',
  },
  jwk: { title: 'JWK', hint: 'JSON, with the private part if there is one', ending: '.jwk', of: 'public-key' },
  'jwk-public': { title: 'JWK, public', hint: 'JSON, to publish', ending: '.pub.jwk', of: 'public-key' },
  public: { title: 'Public key', hint: 'BEGIN PUBLIC KEY', ending: '.pub.pem', of: 'public-key' },
  openssh: { title: 'OpenSSH public key', hint: 'One line, for authorized_keys', ending: '.pub', of: 'public-key' },
} satisfies Record<string, Format>;

export type OutputFormat = keyof typeof FORMATS;

/** What files can be converted to. */
export const OUTPUT_FORMATS: Record<OutputFormat, Format> = FORMATS;

/** What a bundle can be made for. */
export const BUNDLE_TARGETS = {
  nginx: { title: 'nginx', hint: 'The chain and the key, as two PEM files', hasKeystore: false },
  apache: { title: 'Apache', hint: 'The chain and the key, as two PEM files', hasKeystore: false },
  haproxy: { title: 'HAProxy', hint: 'The chain and the key in one PEM file', hasKeystore: false },
  java: { title: 'Java', hint: 'A PKCS#12 keystore and a trust store', hasKeystore: true },
  windows: { title: 'Windows', hint: 'A PFX for IIS and the certificate store', hasKeystore: true },
  kubernetes: { title: 'Kubernetes', hint: 'A TLS Secret', hasKeystore: false },
  all: {
    title: 'The whole set',
    hint: 'Leaf, chains, root, key, PKCS#12, Secret, metadata and a renewal request',
    hasKeystore: true,
  },
} as const;

export type BundleTarget = keyof typeof BUNDLE_TARGETS;
