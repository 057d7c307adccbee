import type { Asn1 } from '../../asn1/reader';
import { constructedTag, primitiveTag } from '../../asn1/tags';
import { readOid } from '../../asn1/values';
import { toHex } from '../../base/bytes';
import { type GeneralName, readGeneralName, readGeneralNames } from '../general-name';
import { readSerial } from '../signed';

export interface AuthorityKeyIdentifier {
  /** Hex. */
  keyId: string | undefined;
  issuer: GeneralName[] | undefined;
  serial: string | undefined;
}

export function readAuthorityKeyIdentifier(element: Asn1): AuthorityKeyIdentifier {
  const fields = element.fields();
  const keyId = fields.optional(primitiveTag(0));
  const issuer = fields.optional(constructedTag(1));
  const serial = fields.optional(primitiveTag(2));
  fields.finish();
  return {
    keyId: keyId && toHex(keyId.content),
    issuer: issuer && readGeneralNames(issuer, issuer.tag),
    serial: serial && readSerial(serial, serial.tag),
  };
}

export interface AccessDescription {
  method: string;
  location: GeneralName;
}

export function readAccessDescriptions(element: Asn1): AccessDescription[] {
  return element.items().map((description) => {
    const fields = description.fields();
    return { method: readOid(fields.next()), location: readGeneralName(fields.next()) };
  });
}
