import { ENCODED_NULL, encodeOid, encodeSequence } from '../asn1/encode';
import { fromBigInt } from '../base/bytes';
import type { Time } from '../base/time';
import { random } from '../crypto/generate';
import { jksCrypt, jksKeyCheck, jksStoreDigest } from '../crypto/password/jks';
import type { Certificate } from '../model/certificate';
import { aliasMaker, type Contents } from './contents';
import { encodeEncryptedKey } from './encryption';
import { refusal } from './refusal';

const MAGIC = 0xfeedfeed;
const VERSION = 2;
const [KEY_ENTRY, TRUSTED_ENTRY] = [1, 2];
const SUN_KEY_PROTECTOR = encodeSequence(encodeOid('1.3.6.1.4.1.42.2.17.1.1'), ENCODED_NULL);

/** The keys get the store's password, which is what Java assumes unless told otherwise. */
export function makeJks({ identities, others }: Contents, password: string, now: Time): Uint8Array {
  const aliasFor = aliasMaker();
  // Java lower-cases an alias before it looks it up, and not when it loads the file.
  const header = (kind: number, alias: string): Uint8Array[] => [
    integer(kind),
    text(alias.toLowerCase()),
    integer(now, 8),
  ];
  const keys = identities.flatMap(({ key, chain, alias }) => {
    if (!chain.length) throw refusal('A JKS cannot hold a key without its certificate. Add that, or use PKCS#12.');
    const salt = random(20);
    const bytes = Buffer.concat([salt, jksCrypt(password, salt, key.reveal()), jksKeyCheck(password, key.reveal())]);
    const sealed = sized(encodeEncryptedKey({ algorithm: SUN_KEY_PROTECTOR, bytes }));
    return [...header(KEY_ENTRY, aliasFor(alias, chain[0])), sealed, integer(chain.length), ...chain.map(certificate)];
  });
  const trusted = others.flatMap(({ value, alias }) => [
    ...header(TRUSTED_ENTRY, aliasFor(alias, value)),
    certificate(value),
  ]);
  const count = identities.length + others.length;
  const body = Buffer.concat([integer(MAGIC), integer(VERSION), integer(count), ...keys, ...trusted]);
  return Buffer.concat([body, jksStoreDigest(password, body)]);
}

function integer(value: number, length = 4): Uint8Array {
  return fromBigInt(BigInt(value), length);
}

function sized(bytes: Uint8Array, length = 4): Uint8Array {
  return Buffer.concat([integer(bytes.length, length), bytes]);
}

function certificate({ der }: Certificate): Uint8Array {
  return Buffer.concat([text('X.509'), sized(der)]);
}

/** Java's modified UTF-8 writes each half of a surrogate pair on its own, and NUL in two bytes. */
function text(value: string): Uint8Array {
  const bytes = value.split('').flatMap((character) => {
    const unit = character.charCodeAt(0);
    const tail = (shift: number): number => 0x80 | ((unit >> shift) & 0x3f);
    if (unit > 0 && unit < 0x80) return [unit];
    return unit < 0x800 ? [0xc0 | (unit >> 6), tail(0)] : [0xe0 | (unit >> 12), tail(6), tail(0)];
  });
  return sized(Uint8Array.from(bytes), 2);
}
