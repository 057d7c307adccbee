// Real servers on loopback, each ended after the tests of its file.
import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer as createHttpServer, type RequestListener } from 'node:http';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import {
  bundle,
  type CertificateFixture,
  type Files,
  type Fixture,
  freePort,
  run,
  scratch,
  scratchFile,
  type ServerOptions,
  type ServerProcess,
  startServer,
  writeFiles,
} from '../../support';

// Each server has one, which ends it if the run breaks off.
process.setMaxListeners(100);

const endings: (() => unknown)[] = [];
afterAll(async () => {
  for (const end of endings.splice(0).reverse()) await end();
});

export type Started = ServerProcess & { address: string };

async function start(tool: string, args: string[], options: ServerOptions): Promise<Started> {
  const server = await startServer(tool, args, options);
  endings.push(server.stop);
  return { ...server, address: `127.0.0.1:${server.port}` };
}

/** Listens with a server of this process, and gives its address. */
export async function listen(server: Server, host = '127.0.0.1'): Promise<string> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, host), 'listening');
  endings.push(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}

export const tcpServer = (handle: (socket: Socket) => void): Promise<string> => listen(createServer(handle));

export interface Site {
  url: string;
  /** By path: a body, or a handler. */
  pages: Record<string, Uint8Array | string | RequestListener>;
  /** The paths that were asked for. */
  hits: string[];
}

export async function site(pages: Site['pages'] = {}): Promise<Site> {
  const hits: string[] = [];
  const server = createHttpServer((request, response) => {
    hits.push(request.url!);
    const page = pages[request.url!];
    if (typeof page === 'function') page(request, response);
    else response.writeHead(page === undefined ? 404 : 200).end(page);
  });
  return { url: `http://${await listen(server)}`, pages, hits };
}

export async function opensslServer(leaf: CertificateFixture, chain: Fixture[], ...args: string[]): Promise<Started> {
  const port = await freePort();
  const files = ['-cert', leaf.path, '-key', leaf.key.path];
  if (chain.length) files.push('-cert_chain', scratchFile('chain.pem', bundle(...chain)));
  return start('openssl', ['s_server', '-www', '-accept', `127.0.0.1:${port}`, ...files, ...args], { port });
}

/** The index of `openssl ca`, from which `openssl ocsp` answers. */
export function caIndex(good: CertificateFixture[], revoked: CertificateFixture[] = []): string {
  const row = (state: string, date: string) => (it: CertificateFixture) =>
    `${state}\t491231235959Z\t${date}\t${it.serial}\tunknown\t/CN=${it.serial}\n`;
  return scratchFile(
    'index',
    [...good.map(row('V', '')), ...revoked.map(row('R', '240301000000Z,keyCompromise'))].join(''),
  );
}

export function responderArguments(issuer: CertificateFixture, index: string, signer = issuer): string[] {
  return ['ocsp', '-index', index, '-CA', issuer.path, '-rsigner', signer.path, '-rkey', signer.key.path];
}

export function ocspResponder(port: number, args: string[]): Promise<Started> {
  return start('openssl', [...args, '-port', `${port}`, '-ignore_err'], { port, ready: /waiting for OCSP/i });
}

/** `servers` are the bodies of server blocks, which all listen on one port. */
export async function nginx(servers: string[], files: Files, mode = 'ssl'): Promise<Started> {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path tmp;`);
  const blocks = servers.map(
    (body) => `server { listen 127.0.0.1:${port} ${mode}; ${body} location / { empty_gif; } }`,
  );
  const config = `daemon off; master_process off; pid pid; error_log stderr info; events {}
    http { access_log off; ssl_protocols TLSv1.2 TLSv1.3; ${temporary.join(' ')} ${blocks.join('\n')} }`;
  const folder = scratch({ ...files, 'nginx.conf': config });
  return start('nginx', ['-e', 'stderr', '-p', folder, '-c', join(folder, 'nginx.conf')], { port });
}

export async function tinyproxy(settings = ''): Promise<Started> {
  const port = await freePort();
  const config = scratchFile(
    'tinyproxy.conf',
    `Port ${port}\nListen 127.0.0.1\nTimeout 30\nLogLevel Connect\n${settings}\n`,
  );
  return start('tinyproxy', ['-d', '-c', config], { port });
}

const isRoot = process.getuid?.() === 0;

/** A folder of its own for a server that will not run as root, with the account that it runs as. */
function home(account: string, files: Files): { folder: string; owner: { uid?: number; gid?: number } } {
  const folder = mkdtempSync(join(tmpdir(), 'certscope-server-'));
  endings.push(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  chmodSync(folder, 0o755);
  if (!isRoot) return { folder, owner: {} };
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(run('id', [flag, account]).stdout));
  for (const name of ['.', ...Object.keys(files)]) chownSync(join(folder, name), uid, gid);
  return { folder, owner: { uid, gid } };
}

export async function sshd(settings = ''): Promise<Started & { keys: string[] }> {
  const [port, folder] = [await freePort(), scratch()];
  const keys = ['ed25519', 'ecdsa'].map((type) => join(folder, type));
  for (const path of keys) run('ssh-keygen', ['-q', '-N', '', '-t', path.split('/').at(-1)!, '-f', path]);
  const config = `ListenAddress 127.0.0.1:${port}\nPidFile none\nUsePAM no\n${settings}\n`;
  // As root it would want /run/sshd.
  const copies = Object.fromEntries(keys.map((path, index) => [`key${index}`, run('cat', [path]).stdout]));
  const { folder: cwd, owner } = home('nobody', { config, ...copies });
  const args = [
    '-D',
    '-e',
    '-f',
    join(cwd, 'config'),
    ...Object.keys(copies).flatMap((name) => ['-h', join(cwd, name)]),
  ];
  return { ...(await start('/usr/sbin/sshd', args, { port, cwd, ...owner })), keys };
}

export async function postgres(chain: string, key: string): Promise<Started> {
  const port = await freePort();
  const versions = '/usr/lib/postgresql';
  const bin = existsSync(versions) ? join(versions, readdirSync(versions).sort().at(-1)!, 'bin') : '';
  const { folder: cwd, owner } = home('postgres', { 'chain.pem': chain, 'key.pem': key });
  const asOwner = isRoot ? ['setpriv', `--reuid=${owner.uid}`, `--regid=${owner.gid}`, '--clear-groups'] : ['env'];
  run(asOwner[0], [...asOwner.slice(1), join(bin, 'initdb'), '--no-sync', '--no-locale', '-A', 'trust', 'data'], {
    cwd,
  });
  const settings = ['ssl=on', 'ssl_cert_file=../chain.pem', 'ssl_key_file=../key.pem', 'listen_addresses=127.0.0.1'];
  const args = ['-D', 'data', '-p', `${port}`, '-k', '', ...settings.flatMap((setting) => ['-c', setting])];
  return start(join(bin, 'postgres'), args, { port, cwd, ...owner, ready: /ready to accept/ });
}

export async function slapd(tls?: { chain: string; key: string }): Promise<Started> {
  const port = await freePort();
  const config = tls ? 'TLSCertificateFile chain.pem\nTLSCertificateKeyFile key.pem\n' : '';
  const cwd = scratch({ 'slapd.conf': config, 'chain.pem': tls?.chain ?? '', 'key.pem': tls?.key ?? '' });
  return start('slapd', ['-d', '0', '-f', 'slapd.conf', '-h', `ldap://127.0.0.1:${port}`], { port, cwd });
}

export async function dovecot(chain: string, key: string): Promise<Record<'imap' | 'pop3' | 'smtp', string>> {
  const [imap, pop3, smtp] = [await freePort(), await freePort(), await freePort()];
  const { folder, owner } = home('dovecot', { 'chain.pem': chain, 'key.pem': key });
  const user = isRoot ? 'dovecot' : userInfo().username;
  const login = (name: string, port: number) =>
    `service ${name}-login {\nchroot =\ninet_listener ${name} {\nport = ${port}\n}\ninet_listener ${name}s {\nport = 0\n}\n}`;
  const config = [
    `base_dir = ${folder}/run\nstate_dir = ${folder}/state\nlog_path = ${folder}/log\nlisten = 127.0.0.1`,
    `default_login_user = ${user}\ndefault_internal_user = ${user}`,
    `default_internal_group = ${run('id', ['-gn', user]).stdout.trim()}`,
    `protocols = imap pop3 submission\nhostname = mail.test\nsubmission_relay_host = 127.0.0.1`,
    `ssl_cert = <${folder}/chain.pem\nssl_key = <${folder}/key.pem`,
    'passdb {\ndriver = static\nargs = password=unused\n}\nservice anvil {\nchroot =\n}',
    ...[login('imap', imap), login('pop3', pop3), login('submission', smtp)],
  ];
  writeFiles(folder, { 'dovecot.conf': `${config.join('\n')}\n` });
  chmodSync(join(folder, 'dovecot.conf'), 0o644);
  await start('dovecot', ['-F', '-c', join(folder, 'dovecot.conf')], { port: smtp, cwd: folder, ...owner });
  return { imap: `127.0.0.1:${imap}`, pop3: `127.0.0.1:${pop3}`, smtp: `127.0.0.1:${smtp}` };
}

export async function gnutlsServer(leaf: CertificateFixture, priority: string): Promise<Started> {
  const port = await freePort();
  const files = ['--x509certfile', leaf.path, '--x509keyfile', leaf.key.path];
  return start('gnutls-serv', ['-q', '-a', '-p', `${port}`, '--priority', priority, ...files], { port });
}
