import type { IncomingMessage, ServerResponse } from 'node:http';
import type { TLSSocket } from 'node:tls';
import { printable } from '../../base/text';
import type { Certificate } from '../../model/certificate';
import { matchesHost } from '../../trust/hostname';
import type { Identity } from './identity';

export type Facts = (readonly [label: string, value: string])[];

const TITLE = 'The handshake succeeded';

const STYLE = `:root{color-scheme:light dark;font:16px/1.5 system-ui,sans-serif}body{max-width:48rem;margin:3rem auto;padding:0 1rem}
th,td{text-align:left;vertical-align:top;padding:.4rem 1.5rem .4rem 0;border-top:1px solid #8884}th{white-space:nowrap}
td{overflow-wrap:anywhere}table{border-collapse:collapse;width:100%}`;

export function handshakeFacts(socket: TLSSocket, served: Identity['chain'], sent: readonly Certificate[]): Facts {
  const name = (socket as { servername?: string | false }).servername;
  const labels = (chain: readonly Certificate[]): string => chain.map(({ label }) => label).join(' → ') || 'none';
  const doubt = name && !matchesHost(served[0], name) ? ', which no certificate here covers' : '';
  const facts: Facts = [
    ['Protocol', socket.getProtocol() ?? 'unknown'],
    ['Cipher suite', socket.getCipher().standardName],
    ['Server name (SNI)', name ? printable(name) + doubt : 'none'],
    ['Server chain', labels(served)],
    ['Server certificate SHA-256', served[0].sha256],
    ['Client chain', labels(sent)],
  ];
  const [client] = sent;
  if (client)
    facts.push(['Client subject', printable(client.subject.toString())], ['Client certificate SHA-256', client.sha256]);
  return facts;
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function html(facts: Facts): string {
  const rows = facts.map(([label, value]) => `<tr><th scope="row">${label}</th><td>${escaped(value)}</td></tr>`);
  return `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>Certscope</title>
<style>${STYLE}</style><main><h1>${TITLE}</h1><p>This is how the server saw it.</p><table>${rows.join('')}</table></main></html>\n`;
}

/** A page for a browser, and plain lines for curl. */
export function sendPage(request: IncomingMessage, response: ServerResponse, facts: Facts): void {
  const isBrowser = request.headers.accept?.includes('text/html');
  response.writeHead(200, {
    'content-type': `text/${isBrowser ? 'html' : 'plain'}; charset=utf-8`,
    'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'",
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
  });
  response.end(
    isBrowser ? html(facts) : `${TITLE}.\n${facts.map(([label, value]) => `${label}: ${value}\n`).join('')}`,
  );
}
