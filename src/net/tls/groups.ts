import { rate, type Rated, type RatingTable } from '../rating';
import { TLS_1_3 } from './versions';

/** IANA's registry of supported groups, as runs of codes. */
const RUNS: [first: number, names: string][] = [
  [0x11eb, 'SecP256r1MLKEM768 X25519MLKEM768 SecP384r1MLKEM1024'],
  [0x0200, 'MLKEM512 MLKEM768 MLKEM1024'],
  [0x6399, 'X25519Kyber768Draft00 SecP256r1Kyber768Draft00'],
  [0x001d, 'X25519 X448 brainpoolP256r1tls13 brainpoolP384r1tls13 brainpoolP512r1tls13'],
  [0x0017, 'P-256 P-384 P-521 brainpoolP256r1 brainpoolP384r1 brainpoolP512r1'],
  [0x0100, 'ffdhe2048 ffdhe3072 ffdhe4096 ffdhe6144 ffdhe8192'],
  [0x0001, 'sect163k1 sect163r1 sect163r2 sect193r1 sect193r2 sect233k1 sect233r1 sect239k1 sect283k1 sect283r1'],
  [0x000b, 'sect409k1 sect409r1 sect571k1 sect571r1 secp160k1 secp160r1 secp160r2 secp192k1 P-192 secp224k1 P-224'],
  [0x0016, 'secp256k1'],
];

export const GROUP_CODES = new Map(
  RUNS.flatMap(([first, names]) => names.split(' ').map((name, index) => [name, first + index] as const)),
);

export function groupName(code: number): string {
  return [...GROUP_CODES].find(([, known]) => known === code)?.[0] ?? `0x${code.toString(16).padStart(4, '0')}`;
}

export function groupsOf(version: number): string[] {
  const unfit = version === TLS_1_3 ? /^sec[tp]|^P-(192|224)|^brainpool.*r1$/ : /KEM|Kyber|tls13/;
  return [...GROUP_CODES.keys()].filter((name) => !unfit.test(name));
}

const RATINGS: RatingTable = [
  [/^(sec[tp]|P-)1/, 'insecure', 'fewer than 224 bits'],
  [/^sec[tp]|P-224/, 'weak', 'withdrawn by RFC 8422'],
  [/Kyber/, 'weak', 'a post-quantum draft that ML-KEM has replaced'],
  [/^MLKEM/, 'strong', 'post-quantum'],
  [/MLKEM/, 'strong', 'post-quantum hybrid'],
  [/^(X\d|P-|brainpool|ffdhe)/, 'strong'],
];

export function rateGroup(name: string): Rated {
  return rate(name, RATINGS, /^P-|^ffdhe|MLKEM/);
}

/** A group that a server spells out, which FIPS 140 approves only if it is a standard one. */
export function rateDhGroup(bits: number): Rated {
  const name = `DH of ${bits} bits`;
  if (bits >= 2048) return { name, rating: 'strong', fips: true };
  return { name, rating: 'insecure', note: 'fewer than 2048 bits', fips: false };
}
