import { encode, ENCODED_NULL, encodeOid, encodeSequence, encodeUnsigned } from '../asn1/encode';
import { Oid } from '../asn1/oids';
import { primitiveTag, Tag } from '../asn1/tags';
import { digest } from '../crypto/digest';
import { random } from '../crypto/generate';
import { hmac, SHA1, SHA256 } from '../crypto/password/hashes';
import { bmpPassword, pkcs12Kdf } from '../crypto/password/kdf';
import type { Certificate } from '../model/certificate';
import { aliasMaker, type Contents } from './contents';
import { encodeExplicit, encodeList, encodeOctets, encodeSet, encodeText, present } from './der';
import { encodeEncryptedKey, withAes, withTripleDes } from './encryption';
import { contentInfo, ContentType } from './pkcs7';

/** A guess at the password needs only the cheapest of the three derivations, so all get the same count. */
const STYLES = {
  modern: { encrypt: withAes, macHash: SHA256, saltBytes: 16, iterations: 100_000 },
  legacy: { encrypt: withTripleDes, macHash: SHA1, saltBytes: 8, iterations: 2048 },
};

const SHROUDED_KEY_BAG = '1.2.840.113549.1.12.10.1.2';
const CERTIFICATE_BAG = '1.2.840.113549.1.12.10.1.3';
const X509_CERTIFICATE = '1.2.840.113549.1.9.22.1';
const FRIENDLY_NAME = '1.2.840.113549.1.9.20';
const LOCAL_KEY_ID = '1.2.840.113549.1.9.21';
/** Without this attribute, Java does not list a certificate that has no key. */
const TRUSTED_BY_JAVA = attribute('2.16.840.1.113894.746875.1.1', encodeOid(Oid.anyExtendedKeyUsage));

/** RFC 7292, laid out as openssl and keytool do: the certificates encrypted together, then each key on its own. */
export async function makePkcs12(
  contents: Contents,
  password: string,
  style: keyof typeof STYLES,
): Promise<Uint8Array> {
  const { encrypt, macHash, saltBytes, iterations } = STYLES[style];
  const aliasFor = aliasMaker();
  const named = (alias: string): Uint8Array => attribute(FRIENDLY_NAME, encodeText(Tag.bmpString, alias));
  const [keyBags, certificateBags]: [Uint8Array[], Uint8Array[]] = [[], []];
  const stored = new Set<string>();

  for (const { key, chain, alias } of contents.identities) {
    const [leaf, ...issuers] = chain;
    const keyId = attribute(LOCAL_KEY_ID, encodeOctets(digest('sha1', (leaf ?? key.publicKey).der)));
    const attributes = [named(aliasFor(alias, leaf)), keyId];
    keyBags.push(
      bag(SHROUDED_KEY_BAG, encodeEncryptedKey(await encrypt(key.reveal(), password, iterations)), attributes),
    );
    if (leaf) certificateBags.push(certificateBag(leaf, attributes));
    for (const issuer of issuers) {
      if (!stored.has(issuer.sha256)) certificateBags.push(certificateBag(issuer, []));
      stored.add(issuer.sha256);
    }
  }
  for (const { value, alias } of contents.others) {
    certificateBags.push(certificateBag(value, [named(aliasFor(alias, value)), TRUSTED_BY_JAVA]));
  }

  const { algorithm, bytes } = await encrypt(encodeList(certificateBags), password, iterations);
  const encrypted = encodeSequence(encodeOid(ContentType.data), algorithm, encode(primitiveTag(0), bytes));
  const safes = encodeList(
    present(
      certificateBags.length > 0 &&
        contentInfo(ContentType.encryptedData, encodeSequence(encodeUnsigned(0), encrypted)),
      keyBags.length > 0 && contentInfo(ContentType.data, encodeOctets(encodeList(keyBags))),
    ),
  );

  const salt = random(saltBytes);
  const macKey = await pkcs12Kdf(bmpPassword(password), { hash: macHash, salt, iterations }, 'mac', macHash.length);
  const mac = encodeSequence(
    encodeSequence(encodeOid(macHash.oid), ENCODED_NULL),
    encodeOctets(await hmac(macHash, macKey, safes)),
  );
  const macData = encodeSequence(mac, encodeOctets(salt), encodeUnsigned(iterations));
  return encodeSequence(encodeUnsigned(3), contentInfo(ContentType.data, encodeOctets(safes)), macData);
}

function attribute(oid: string, value: Uint8Array): Uint8Array {
  return encodeSequence(encodeOid(oid), encodeSet(value));
}

function bag(type: string, value: Uint8Array, attributes: Uint8Array[]): Uint8Array {
  const described = attributes.length > 0 && encodeSet(...attributes);
  return encodeSequence(encodeOid(type), encodeExplicit(0, value), ...present(described));
}

function certificateBag({ der }: Certificate, attributes: Uint8Array[]): Uint8Array {
  return bag(
    CERTIFICATE_BAG,
    encodeSequence(encodeOid(X509_CERTIFICATE), encodeExplicit(0, encodeOctets(der))),
    attributes,
  );
}
