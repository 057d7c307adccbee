import { encodeSequence, encodeUnsigned, encode } from '../asn1/encode';
import { Tag } from '../asn1/tags';
import type { Time } from '../base/time';
import type { Certificate } from '../model/certificate';
import { Crl } from '../model/crl';
import type { RevocationReason } from '../model/extensions/revocation';
import { keyIdOfIssuer } from './certificate';
import { encodeExplicit, encodeList, encodeTime, present } from './der';
import { authorityKeyIdentifier, crlNumber, encodeExtensions, reasonCode } from './extensions';
import { signed, type Signer } from './signed';

export interface CrlContent {
  /** Its entries and its extensions are carried over, and its number is raised by one. */
  earlier?: Crl;
  /** The contents of the serial numbers' INTEGERs. An earlier entry for one of them gives way, and lends its date. */
  serials: readonly Uint8Array[];
  reason: RevocationReason;
  thisUpdate: Time;
  nextUpdate: Time;
}

export async function makeCrl(content: CrlContent, issuer: Certificate, signer: Signer): Promise<Crl> {
  const { earlier, serials, reason, thisUpdate, nextUpdate } = content;
  const replaced = new Set(serials.flatMap((serial) => earlier?.indexesOf(serial) ?? []));
  const entries: Uint8Array[] = [];
  for (let index = 0; earlier && index < earlier.size; index++) {
    if (!replaced.has(index)) entries.push(earlier.entryElement(index).raw);
  }
  // RFC 5280 section 5.3.1: no reason code is written for `unspecified`.
  const why = reason !== 'unspecified' && encodeExtensions([reasonCode(reason)]);
  for (const serial of serials) {
    const [listed] = earlier?.indexesOf(serial) ?? [];
    const since = earlier && listed !== undefined ? earlier.entry(listed).revokedAt : thisUpdate;
    entries.push(encodeSequence(...present(encode(Tag.integer, serial), encodeTime(since), why)));
  }

  const own = [
    authorityKeyIdentifier(keyIdOfIssuer(issuer)),
    crlNumber((earlier?.extensions.get('crlNumber') ?? 0n) + 1n),
  ];
  const carried = earlier?.extensions.all.filter(({ oid }) => !own.some((extension) => extension.oid === oid)) ?? [];
  const element = await signed(signer, (algorithm) =>
    encodeSequence(
      encodeUnsigned(1),
      algorithm,
      issuer.subject.der,
      encodeTime(thisUpdate),
      encodeTime(nextUpdate),
      ...present(entries.length > 0 && encodeList(entries)),
      encodeExplicit(0, encodeExtensions([...own, ...carried])),
    ),
  );
  return new Crl(element);
}
