import { rate, type Rated, type RatingTable } from '../rating';

const TABLES = {
  keyExchanges: {
    ratings: [
      [/group1-|rsa1024/, 'insecure', 'a group of 1024 bits'],
      [/sha1/, 'insecure', 'SHA-1, which RFC 9142 retires'],
      [/mlkem|sntrup/, 'strong', 'post-quantum hybrid'],
      [/^(gss-)?(curve(25519|448)|(ecdh-sha2-)?nistp|(diffie-hellman-)?group(1[4-8]|-exchange))/, 'strong'],
    ],
    approved: /^(ecdh-sha2-nistp|diffie-hellman-group(1[4-8]|-exchange)-|mlkem\d+nistp)/,
  },
  hostKeys: {
    ratings: [
      [/^ssh-dss/, 'insecure', 'DSA of 1024 bits'],
      [/^ssh-rsa($|-cert)/, 'insecure', 'signs with SHA-1'],
      [/^(sk-)?(ssh-ed(25519|448)|ecdsa-sha2-nistp|rsa-sha2-)/, 'strong'],
    ],
    approved: /^(ecdsa-sha2-nistp|rsa-sha2-|ssh-ed(25519|448))/,
  },
  ciphers: {
    ratings: [
      [/^none$/, 'insecure', 'no encryption'],
      [/^arcfour/, 'insecure', 'RC4, which RFC 8758 retires'],
      [/^(3?des|blowfish|cast128|idea)/, 'insecure', '64-bit blocks'],
      [/cbc/, 'weak', 'CBC can leak plain text'],
      [/^(aes\d+-(ctr|gcm)|chacha20-poly1305|AEAD_AES)/, 'strong'],
    ],
    approved: /^(aes|AEAD_AES)/,
  },
  macs: {
    ratings: [
      [/^none$/, 'insecure', 'no integrity'],
      [/md5/, 'insecure', 'MD5'],
      [/sha1|ripemd/, 'weak', 'a digest of 160 bits'],
      [/-96|umac-64/, 'weak', 'a short tag'],
      [/^(hmac-sha2-|umac-128|AEAD_AES)/, 'strong'],
    ],
    approved: /^(hmac-sha|AEAD_AES)/,
  },
} satisfies Record<string, { ratings: RatingTable; approved: RegExp }>;

export type AlgorithmKind = keyof typeof TABLES;

export function rateAlgorithms(kind: AlgorithmKind, names: readonly string[]): Rated[] {
  return names.map((name) => rate(name, TABLES[kind].ratings, TABLES[kind].approved));
}
