import type { Time } from '../base/time';
import type { PublicKey } from './public-key';

/** An OpenSSH certificate, as PROTOCOL.certkeys describes it. */
export interface SshCertificate {
  readonly kind: 'ssh-certificate';
  /** The wire form. */
  readonly bytes: Uint8Array;
  readonly publicKey: PublicKey;
  readonly role: 'user' | 'host';
  readonly keyId: string;
  readonly serial: bigint;
  readonly principals: readonly string[];
  /** Absent where it is valid from always, or forever. */
  readonly notBefore: Time | undefined;
  readonly notAfter: Time | undefined;
  readonly criticalOptions: readonly (readonly [name: string, value: string])[];
  readonly extensions: readonly (readonly [name: string, value: string])[];
  /** The CA's key: its SSH type and its fingerprint as ssh-keygen prints it. */
  readonly signer: { readonly type: string; readonly fingerprint: string };
  readonly signatureType: string;
}
