import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { CertscopeError } from '../base/error';
import { printable } from '../base/text';
import type { HostPort } from './network';

export const STARTTLS_PROTOCOLS = ['smtp', 'imap', 'pop3', 'ldap', 'postgres'] as const;

export type Starttls = (typeof STARTTLS_PROTOCOLS)[number];

/** What a connection starts with. */
export type Protocol = 'tls' | 'ssh' | Starttls;

export const PROTOCOL_NAMES: Record<Protocol, string> = {
  tls: 'TLS',
  ssh: 'SSH',
  smtp: 'SMTP',
  imap: 'IMAP',
  pop3: 'POP3',
  ldap: 'LDAP',
  postgres: 'PostgreSQL',
};

export interface Endpoint extends HostPort {
  protocol: Protocol;
}

const PORTS: Record<Protocol, number> = {
  tls: 443,
  ssh: 22,
  smtp: 25,
  imap: 143,
  pop3: 110,
  ldap: 389,
  postgres: 5432,
};

/** Any other scheme means TLS. */
const SCHEMES = new Map<string, [Protocol, number?]>([
  ...Object.keys(PORTS).map((name): [string, [Protocol]] => [name, [name as Protocol]]),
  ['postgresql', ['postgres']],
  ['submission', ['smtp', 587]],
  ['sftp', ['ssh']],
  ...Object.entries({
    smtps: 465,
    ldaps: 636,
    ftps: 990,
    imaps: 993,
    pop3s: 995,
    amqps: 5671,
    rediss: 6379,
    mqtts: 8883,
  }).map(([name, port]): [string, [Protocol, number]] => [name, ['tls', port]]),
]);

/** Splits what the user typed or pasted. A comma inside the path of a URL stays there. */
export function splitEndpoints(text: string): string[] {
  const words = text
    .split(/\s+/)
    .flatMap((word) => word.split(word.includes('://') ? /[,;](?=[\w+]+:\/\/|$)/ : /[,;]/));
  return [...new Set(words.filter(Boolean))];
}

/** Reads a host, `host:port`, an IPv6 address or a URL. `protocol` overrules what the scheme implies. */
export function parseEndpoint(text: string, protocol?: Protocol): Endpoint {
  const bare = text.trim().replace(/^["'<]|["'>]$/g, '');
  const [, scheme = 'tls', authority = ''] = /^(?:(?:jdbc:)?([a-z][\w+.-]*):\/\/)?([^/?#]*)/i.exec(bare) ?? [];
  // What lies before an @ may be a password, so no message repeats it.
  const place = authority.slice(authority.lastIndexOf('@') + 1);
  const [, name = place, digits] = isIP(place) ? [] : (/^(\[.*\]|[^:]*)(?::(.+))?$/.exec(place) ?? []);
  const host = hostName(name.replace(/^\[(.*)\]$/, '$1'));
  if (!host) {
    throw new CertscopeError(
      'usage',
      'That is no host. Give one as example.com, example.com:8443, [::1]:443 or a URL.',
    );
  }
  if (digits !== undefined && !(/^\d+$/.test(digits) && Number(digits) >= 1 && Number(digits) <= 65535)) {
    throw new CertscopeError('usage', `The port of ${printable(host)} must be a number from 1 to 65535.`);
  }
  const [implied, usualPort] = SCHEMES.get(scheme.toLowerCase()) ?? ['tls'];
  return { host, port: Number(digits ?? usualPort ?? PORTS[protocol ?? implied]), protocol: protocol ?? implied };
}

/** An address as it is, or a name in ASCII. Nothing for what is neither. */
export function hostName(text: string): string | undefined {
  if (isIP(text)) return text.toLowerCase();
  const ascii = /^\p{ASCII}*$/u.test(text) ? text.toLowerCase() : domainToASCII(text);
  return ascii.length <= 254 && /^[\w-]+(\.[\w-]+)*\.?$/.test(ascii) ? ascii : undefined;
}
