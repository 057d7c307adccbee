import { rate, type Rated, type RatingTable } from '../rating';
import { TLS_1_2, TLS_1_3 } from './versions';

const STATIC_AND_EPHEMERAL_DH = 'DH_DSS DH_RSA DHE_DSS DHE_RSA';
const ALL_DH = `${STATIC_AND_EPHEMERAL_DH} DH_anon`;
const ECDH = 'ECDHE_ECDSA ECDH_ECDSA ECDHE_RSA ECDH_RSA';
const AEAD_EXCHANGES = 'RSA DHE_RSA DH_RSA DHE_DSS DH_DSS DH_anon';

const pair = (cipher: string, mode: string): string => `${cipher}_128_${mode}_SHA256 ${cipher}_256_${mode}_SHA384`;

/**
 * IANA's registry of cipher suites, without those for pre-shared keys, SRP and Kerberos. Each row is a run of codes:
 * its first, and every key exchange with every cipher.
 */
const RUNS: [first: number, exchanges: string, ciphers: string][] = [
  [0x0001, 'RSA', 'NULL_MD5 NULL_SHA !RC4_40_MD5 RC4_128_MD5 RC4_128_SHA !RC2_CBC_40_MD5 IDEA_CBC_SHA'],
  [0x0008, `RSA ${STATIC_AND_EPHEMERAL_DH}`, '!DES40_CBC_SHA DES_CBC_SHA 3DES_EDE_CBC_SHA'],
  [0x0017, 'DH_anon', '!RC4_40_MD5 RC4_128_MD5 !DES40_CBC_SHA DES_CBC_SHA 3DES_EDE_CBC_SHA'],
  [0x002f, `RSA ${ALL_DH}`, 'AES_128_CBC_SHA'],
  [0x0035, `RSA ${ALL_DH}`, 'AES_256_CBC_SHA'],
  [0x003b, 'RSA', 'NULL_SHA256 AES_128_CBC_SHA256 AES_256_CBC_SHA256'],
  [0x003e, 'DH_DSS DH_RSA DHE_DSS', 'AES_128_CBC_SHA256'],
  [0x0041, `RSA ${ALL_DH}`, 'CAMELLIA_128_CBC_SHA'],
  [0x0067, 'DHE_RSA', 'AES_128_CBC_SHA256'],
  [0x0068, STATIC_AND_EPHEMERAL_DH, 'AES_256_CBC_SHA256'],
  [0x006c, 'DH_anon', 'AES_128_CBC_SHA256 AES_256_CBC_SHA256'],
  [0x0084, `RSA ${ALL_DH}`, 'CAMELLIA_256_CBC_SHA'],
  [0x0096, `RSA ${ALL_DH}`, 'SEED_CBC_SHA'],
  [0x009c, AEAD_EXCHANGES, pair('AES', 'GCM')],
  [0x00ba, `RSA ${ALL_DH}`, 'CAMELLIA_128_CBC_SHA256'],
  [0x00c0, `RSA ${ALL_DH}`, 'CAMELLIA_256_CBC_SHA256'],
  [0x1301, '', `${pair('AES', 'GCM')} CHACHA20_POLY1305_SHA256 AES_128_CCM_SHA256 AES_128_CCM_8_SHA256`],
  [
    0xc001,
    'ECDH_ECDSA ECDHE_ECDSA ECDH_RSA ECDHE_RSA ECDH_anon',
    'NULL_SHA RC4_128_SHA 3DES_EDE_CBC_SHA AES_128_CBC_SHA AES_256_CBC_SHA',
  ],
  [0xc023, ECDH, pair('AES', 'CBC')],
  [0xc02b, ECDH, pair('AES', 'GCM')],
  [0xc03c, `RSA ${ALL_DH} ${ECDH}`, pair('ARIA', 'CBC')],
  [0xc050, `${AEAD_EXCHANGES} ${ECDH}`, pair('ARIA', 'GCM')],
  [0xc072, ECDH, pair('CAMELLIA', 'CBC')],
  [0xc07a, `${AEAD_EXCHANGES} ${ECDH}`, pair('CAMELLIA', 'GCM')],
  [0xc09c, 'RSA DHE_RSA', 'AES_128_CCM AES_256_CCM'],
  [0xc0a0, 'RSA DHE_RSA', 'AES_128_CCM_8 AES_256_CCM_8'],
  [0xc0ac, 'ECDHE_ECDSA', 'AES_128_CCM AES_256_CCM AES_128_CCM_8 AES_256_CCM_8'],
  [0xcca8, 'ECDHE_RSA ECDHE_ECDSA DHE_RSA', 'CHACHA20_POLY1305_SHA256'],
];

/** `!` marks an export cipher. */
function suiteName(exchange: string, cipher: string): string {
  if (!exchange) return `TLS_${cipher}`;
  return `TLS_${exchange}${cipher.startsWith('!') ? '_EXPORT' : ''}_WITH_${cipher.replace('!', '')}`;
}

export const SUITE_NAMES = new Map(
  RUNS.flatMap(([first, exchanges, ciphers]) =>
    exchanges
      .split(' ')
      .flatMap((exchange) => ciphers.split(' ').map((cipher) => suiteName(exchange, cipher)))
      .map((name, index) => [first + index, name] as const),
  ),
);

const RATINGS: RatingTable = [
  [/NULL/, 'insecure', 'no encryption'],
  [/anon/, 'insecure', 'no authentication'],
  [/EXPORT|_DES_/, 'insecure', 'a key of 56 bits or fewer'],
  [/RC4/, 'insecure', 'RC4 is forbidden by RFC 7465'],
  [/3DES|IDEA/, 'insecure', '64-bit blocks'],
  [/^TLS_(RSA|DH|ECDH)_/, 'weak', 'no forward secrecy'],
  [/CBC/, 'weak', 'CBC is prone to padding oracles'],
  [/CCM_8/, 'weak', 'a short authentication tag'],
  [/^TLS_DHE_/, 'weak', 'RFC 9325 advises against DHE'],
  [/^TLS_/, 'strong'],
];

/** NIST SP 800-52 revision 2, section 3.3.1. */
const APPROVED = /^TLS_((EC)?DHE_(RSA|ECDSA)_WITH_)?AES_/;

export function rateSuite(code: number): Rated {
  return rate(SUITE_NAMES.get(code) ?? `0x${code.toString(16).padStart(4, '0')}`, RATINGS, APPROVED);
}

/** How the keys of a suite from before TLS 1.3 are agreed. */
export function exchangeOf(code: number): 'ECDHE' | 'DHE' | 'static' {
  const name = SUITE_NAMES.get(code) ?? '';
  if (/^TLS_ECDH(E|_anon)_/.test(name)) return 'ECDHE';
  return /^TLS_DH(E|_anon)_/.test(name) ? 'DHE' : 'static';
}

/** All that a version can use, the better ones first. */
export function suitesOf(version: number): number[] {
  const fits = (name: string): boolean =>
    version === TLS_1_3
      ? !name.includes('WITH')
      : name.includes('WITH') && (version === TLS_1_2 || /(SHA|MD5)$/.test(name));
  const merit = (code: number): number => {
    const name = SUITE_NAMES.get(code) ?? '';
    return -2 * RATINGS.findIndex(([pattern]) => pattern.test(name)) - Number(name.includes('AES'));
  };
  return [...SUITE_NAMES].flatMap(([code, name]) => (fits(name) ? code : [])).sort((a, b) => merit(a) - merit(b));
}
