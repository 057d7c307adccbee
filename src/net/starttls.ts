import { encode, encodeSequence, encodeUnsigned } from '../asn1/encode';
import { Asn1 } from '../asn1/reader';
import { primitiveTag, Tag } from '../asn1/tags';
import { orUndefined } from '../base/error';
import { printable } from '../base/text';
import { PROTOCOL_NAMES, type Starttls } from './endpoint';
import { NetworkFailure } from './network';
import { wrongProtocol } from './speaks';
import type { Wire } from './wire';

/** Gives the server's words if it declines. */
type Dialogue = (wire: Wire) => Promise<string | undefined>;

/** Speaks a protocol up to the point where the TLS handshake starts. */
export async function startTls(wire: Wire, protocol: Starttls): Promise<void> {
  const refusal = await DIALOGUES[protocol](wire);
  if (refusal === undefined) return;
  const name = PROTOCOL_NAMES[protocol];
  const words = printable(refusal.slice(0, 120).trim().replace(/\.$/, ''));
  throw new NetworkFailure('starttls', `${wire.peer} speaks ${name}, and will not start TLS: ${words}.`, name);
}

async function expectStart(wire: Wire, protocol: Starttls, start: RegExp, length: number): Promise<void> {
  const text = await wire.until((unread) => (unread.length >= length ? unread.toString('latin1', 0, 80) : undefined));
  if (!start.test(text)) throw wrongProtocol(wire, protocol);
}

/** The last line of a reply, which may have several: RFC 5321 section 4.2.1. */
async function smtpReply(wire: Wire): Promise<string> {
  for (;;) {
    const line = await wire.line();
    if (line[3] !== '-') return line;
  }
}

const LDAP_EXTENDED_REQUEST = 0x77;
const LDAP_EXTENDED_RESPONSE = 0x78;
const LDAP_START_TLS = encode(primitiveTag(0), Buffer.from('1.3.6.1.4.1.1466.20037'));

const DIALOGUES: Record<Starttls, Dialogue> = {
  // RFC 3207.
  async smtp(wire) {
    await expectStart(wire, 'smtp', /^[245]\d\d/, 3);
    let reply = await smtpReply(wire);
    // A name of our own, so that the server does not learn this machine's.
    for (const command of ['EHLO certscope.invalid', 'STARTTLS']) {
      if (!reply.startsWith('2')) break;
      wire.write(`${command}\r\n`);
      reply = await smtpReply(wire);
    }
    return reply.startsWith('220') ? undefined : reply;
  },

  // RFC 9051 section 6.2.1.
  async imap(wire) {
    await expectStart(wire, 'imap', /^\* /, 2);
    const greeting = await wire.line();
    if (/^\* BYE/i.test(greeting)) return greeting;
    wire.write('a STARTTLS\r\n');
    for (;;) {
      const line = await wire.line();
      if (line.startsWith('a ')) return /^a OK/i.test(line) ? undefined : line.slice(2);
    }
  },

  // RFC 2595 section 4.
  async pop3(wire) {
    await expectStart(wire, 'pop3', /^(\+OK|-ER)/, 3);
    let reply = await wire.line();
    if (reply.startsWith('+OK')) {
      wire.write('STLS\r\n');
      reply = await wire.line();
    }
    return reply.startsWith('+OK') ? undefined : reply;
  },

  // RFC 4511 section 4.14.
  async ldap(wire) {
    wire.write(encodeSequence(encodeUnsigned(1), encode(LDAP_EXTENDED_REQUEST, LDAP_START_TLS)));
    await expectStart(wire, 'ldap', /^0/, 1);
    const reply = await wire.until((unread) => orUndefined(() => new Asn1(unread)));
    const [code, , words] = orUndefined(() => reply.items()[1]?.items(LDAP_EXTENDED_RESPONSE)) ?? [];
    if (code?.tag !== Tag.enumerated) throw wrongProtocol(wire, 'ldap');
    await wire.read(reply.raw.length);
    const [result] = code.content;
    return result ? Buffer.from(words?.content ?? []).toString() || `result code ${result}` : undefined;
  },

  // The SSLRequest of PostgreSQL's frontend protocol.
  async postgres(wire) {
    wire.write(Buffer.from('0000000804d2162f', 'hex'));
    await expectStart(wire, 'postgres', /^[SN]$/, 1);
    return (await wire.read(1)).toString() === 'S' ? undefined : 'ssl is off in its configuration';
  },
};
