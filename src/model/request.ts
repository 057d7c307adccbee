import { Oid } from '../asn1/oids';
import type { Asn1 } from '../asn1/reader';
import { constructedTag, Tag } from '../asn1/tags';
import { readCount, readOid } from '../asn1/values';
import { hexDigest } from '../crypto/digest';
import { labelOf } from './certificate';
import { Extensions } from './extensions/extensions';
import type { GeneralName } from './general-name';
import { Name } from './name';
import { PublicKey } from './public-key';
import { readSigned, type Signed } from './signed';

const EXTENSION_REQUESTS: readonly string[] = [Oid.extensionRequest, Oid.microsoftExtensionRequest];

/** A PKCS#10 certificate request, RFC 2986. */
export class Request {
  readonly kind = 'csr';
  readonly der: Uint8Array;
  readonly signed: Signed;
  readonly version: number;
  readonly subject: Name;
  readonly publicKey: PublicKey;
  /** All but the requested extensions. */
  readonly attributes: readonly { oid: string; values: Asn1[] }[];
  readonly extensions: Extensions;

  constructor(element: Asn1) {
    const outer = element.fields();
    const { body, signed } = readSigned(outer);
    outer.finish();
    this.der = element.raw;
    this.signed = signed;

    const fields = body.fields();
    this.version = readCount(fields.next()) + 1;
    this.subject = new Name(fields.next());
    this.publicKey = new PublicKey(fields.next());
    // The attributes are mandatory, but some old producers leave them out.
    const attributes = (fields.optional()?.items(constructedTag(0)) ?? []).map((attribute) => {
      const parts = attribute.fields();
      return { oid: readOid(parts.next()), values: parts.next().items(Tag.set) };
    });
    this.attributes = attributes.filter(({ oid }) => !EXTENSION_REQUESTS.includes(oid));
    const [requested] = EXTENSION_REQUESTS.flatMap((wanted) => attributes.filter(({ oid }) => oid === wanted));
    this.extensions = new Extensions(requested?.values[0]);
  }

  get sha256(): string {
    return hexDigest('sha256', this.der);
  }

  get altNames(): readonly GeneralName[] {
    return this.extensions.get('subjectAltName') ?? [];
  }

  /** Already `printable`. */
  get label(): string {
    return labelOf(this.subject, this.altNames) || 'Request with no name';
  }
}
