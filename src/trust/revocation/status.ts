import type { Time } from '../../base/time';
import type { Certificate } from '../../model/certificate';
import type { Crl } from '../../model/crl';
import type { RevocationReason } from '../../model/extensions/revocation';
import type { OcspResponse } from '../../model/ocsp';
import type { PublicKey } from '../../model/public-key';

export type Evidence = Crl | OcspResponse;

export type Status =
  | { status: 'good'; source: Evidence }
  | { status: 'revoked'; source: Evidence; revokedAt: Time; reason: RevocationReason | undefined }
  /** `why` is a clause in lower case, already `printable`. */
  | { status: 'undetermined'; why: string };

/** A CRL or response that is about the certificate, and could not show that it is good. */
export interface SetAside {
  source: Evidence;
  cause: 'signature' | 'signer' | 'stale' | 'early' | 'scope' | 'content';
  /** A clause in lower case, already `printable`. */
  why: string;
}

export type Revocation = Status & {
  /** What was authentic and was consulted. */
  used: Evidence[];
  setAside: SetAside[];
};

export interface RevocationOptions {
  at: Time;
  crls?: readonly Crl[];
  responses?: readonly OcspResponse[];
  /** The issuer's key, where its certificate does not hold all of it. */
  issuerKey?: PublicKey;
  /** The key that signed a CRL which the issuer did not sign, if that key is to be trusted. */
  otherSigner?: (crl: Crl) => Promise<PublicKey | undefined>;
}

export function maySignCrls({ extensions }: Certificate): boolean {
  return extensions.get('keyUsage')?.includes('cRLSign') ?? true;
}
