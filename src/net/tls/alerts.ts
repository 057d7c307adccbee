import { NetworkFailure } from '../network';

export const Alert = {
  closeNotify: 0,
  protocolVersion: 70,
  unrecognizedName: 112,
  noApplicationProtocol: 120,
} as const;

/** RFC 8446 section 6: those that can answer a ClientHello. */
const MEANINGS: Partial<Record<number, string>> = {
  0: 'it closed the connection (close_notify)',
  10: 'it did not expect the message (unexpected_message)',
  40: 'it accepts no version, cipher suite or group that was offered, or has no certificate for the name (handshake_failure)',
  47: 'it objects to a field (illegal_parameter)',
  49: 'it denies access (access_denied)',
  50: 'it could not decode the message (decode_error)',
  70: 'it accepts no version that was offered (protocol_version)',
  71: 'it wants stronger algorithms (insufficient_security)',
  80: 'it failed inside, as some do for a name that they have no certificate for (internal_error)',
  112: 'it does not know the name that was sent as SNI, or wants one (unrecognized_name)',
  120: 'it speaks no protocol that was offered by ALPN (no_application_protocol)',
};

export class AlertFailure extends NetworkFailure {
  constructor(
    readonly alert: number,
    peer: string,
  ) {
    super('handshake', `${peer} broke off the TLS handshake: ${MEANINGS[alert] ?? `alert ${alert}`}.`);
  }
}
