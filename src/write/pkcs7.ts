import { encodeOid, encodeSequence, encodeUnsigned } from '../asn1/encode';
import { constructedTag } from '../asn1/tags';
import type { Certificate } from '../model/certificate';
import type { Crl } from '../model/crl';
import { encodeExplicit, encodeList, encodeSet, present } from './der';

export const ContentType = {
  data: '1.2.840.113549.1.7.1',
  signedData: '1.2.840.113549.1.7.2',
  encryptedData: '1.2.840.113549.1.7.6',
} as const;

export function contentInfo(type: string, content: Uint8Array): Uint8Array {
  return encodeSequence(encodeOid(type), encodeExplicit(0, content));
}

/** SignedData with no signers, RFC 5652 section 5.2. Like openssl, it keeps the order where DER would sort. */
export function makePkcs7(certificates: readonly Certificate[], crls: readonly Crl[] = []): Uint8Array {
  const lists = [certificates, crls].map(
    (objects, number) =>
      objects.length > 0 &&
      encodeList(
        objects.map(({ der }) => der),
        constructedTag(number),
      ),
  );
  const noContent = encodeSequence(encodeOid(ContentType.data));
  const signedData = encodeSequence(encodeUnsigned(1), encodeSet(), noContent, ...present(...lists), encodeSet());
  return contentInfo(ContentType.signedData, signedData);
}
