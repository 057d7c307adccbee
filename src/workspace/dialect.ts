import { baseName, isBackup } from '../base/files';
import { decodeText } from '../read/read';
import { endingOf, isCertificateName, isSourceName } from './names';

/** `data` is YAML or JSON; `flat` is a list of settings, as in TOML, INI, .env and .properties files. */
export type Dialect = 'nginx' | 'apache' | 'haproxy' | 'crt-list' | 'caddy' | 'dockerfile' | 'data' | 'flat';

const TEMPLATE_ENDING = /\.(?:j2|jinja2?|tmpl|tpl|template|gotmpl|erb|in|example|sample|dist)$/i;

/** Parsing costs a hundred times what these do, so only a file that may say something of certificates is parsed. */
const CERTIFICATE_FIELD = /(?:cert|crt|chain|key-?_?store)[\w.-]{0,40}["']?[ \t]{0,40}[:= \t]/i;
const KUBERNETES = /secretName|certificateRefs|credentialName|secretGenerator|(?:Sealed|External)Secret/;
const COMPOSE = /^["']?services["']?:/m;

const SERVER_SIGNS: readonly (readonly [Dialect, RegExp])[] = [
  // It has `listen` too, so it comes before nginx.
  ['haproxy', /^[ \t]{0,80}(?:bind|server|default-server|ssl-f-use)(?:[ \t].{0,500})?[ \t]crt(?:-list)?[ \t]/m],
  [
    'nginx',
    /(?:^|[;{])[ \t]{0,80}(?:(?:\w{1,8}_)?ssl_certificate(?:_key)?|server_name|listen|include)\s[^;={]{1,2000};/m,
  ],
  ['apache', /^[ \t]{0,80}(?:SSLCertificate\w{1,12}|SSLEngine|<VirtualHost|ServerName|ServerAlias)[ \t]/im],
  ['apache', /^[ \t]{0,80}Include(?:Optional)?[ \t]/m],
  ['caddy', /^[ \t]{0,80}tls[ \t]+\S{1,300}\.\w{1,5}"?[ \t]+\S/m],
  ['crt-list', /^[\w./-]{1,300}\.(?:pem|crt)(?:[ \t]|\r?$)/m],
];

/** The kind of configuration that a file is, with its text. */
export function configurationIn(path: string, bytes: Uint8Array): { dialect: Dialect; text: string } | undefined {
  const name = baseName(path).replace(TEMPLATE_ENDING, '');
  // Sites are named after their domains, and .sh, .pl and .rs are domains too.
  if (isSourceName(name) ? !path.includes('/sites-') : isCertificateName(name)) return undefined;
  const text = isBackup(path) ? undefined : decodeText(bytes);
  const dialect = text && dialectOf(name, text);
  return dialect ? { dialect, text } : undefined;
}

function dialectOf(name: string, text: string): Dialect | undefined {
  const ending = endingOf(name);
  if (/^(?:Docker|Container)file\b|\.dockerfile$/i.test(name)) return 'dockerfile';
  if (/^Caddyfile\b|\.caddy(?:file)?$/i.test(name)) return 'caddy';
  if (
    /^(?:ya?ml|json[c5]?)$/.test(ending) ||
    /^(?:apiVersion:|\s*\{\s*")/.test(text) ||
    /^kind: Config\b/m.test(text)
  ) {
    const isRelevant =
      (CERTIFICATE_FIELD.test(text) && /key/i.test(text)) || KUBERNETES.test(text) || COMPOSE.test(text);
    return isRelevant && !/[-.]lock\./.test(name) ? 'data' : undefined;
  }
  const isFlat = /^(?:properties|env|ini|toml|cnf|ovpn)$/.test(ending) || name.startsWith('.env');
  const [server] = (!isFlat && SERVER_SIGNS.find(([, sign]) => sign.test(text))) || [];
  // A text file that quotes a configuration is notes.
  if (server) return ending !== 'txt' || server === 'crt-list' ? server : undefined;
  return (isFlat || ending === 'conf' || ending === 'cfg') && CERTIFICATE_FIELD.test(text) ? 'flat' : undefined;
}
