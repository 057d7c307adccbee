import { makeLeaf } from '../../../support';
import { chainOf, intermediate, stranger } from '../helpers';
import type { Layouts } from './kit';

const rsa = makeLeaf(intermediate, { names: ['www.example.com', 'shop.example.net'], key: 'rsa' });

const pair = (certificate, key) => `ssl_certificate ${certificate};‹chain usage›\n  ssl_certificate_key ${key};‹key›`;
export const site = (host, certificate, key) =>
  `server {\n  listen 443 ssl;\n  server_name ${host};‹host›\n  ${pair(certificate, key)}\n}\n`;

export const NGINX: Layouts = {
  'relative paths': ({ chain, key, host }) => ({
    'nginx.conf': `events {}\nhttp {\n${site(host, 'tls/a.crt', 'tls/b.key')}}\n`,
    'tls/a.crt': chain,
    'tls/b.key': key,
  }),
  'inheritance, and a server with its own pair': ({ chain, key, host }) => ({
    'nginx.conf': `http {
  ${pair('/etc/nginx/ssl/server.crt', '/etc/nginx/ssl/server.key')}
  server { listen 80; server_name plain.example.org; return 301 https://$host$request_uri; }
  server {
    listen 443 ssl http2;
    listen [::]:443 ssl http2;
    server_name example.com
                ${host};‹host›
  }
  server { listen 443 ssl; server_name example.com.; }
  server {
    listen 443 ssl; server_name stranger.example.org;
    ssl_certificate ssl/other.crt; ssl_certificate_key ssl/other.key;
  }
}`,
    'ssl/server.crt': chain,
    'ssl/server.key': key,
    'ssl/other.crt': chainOf(stranger),
    'ssl/other.key': stranger.key.pem,
  }),
  'inheritance into included files': ({ chain, key, host }) => ({
    'nginx/nginx.conf': `http {\n  include mime.types;\n  ${pair('certs/a.pem', 'certs/b.pem')}\n  include /etc/nginx/conf.d/*.conf;\n}`,
    'nginx/conf.d/shop.conf': `server {\n  listen 443 ssl;\n  server_name ${host};‹host›\n}`,
    'nginx/conf.d/old.conf.disabled': 'server { listen 443 ssl; server_name gone.example.org; }',
    'nginx/certs/a.pem': chain,
    'nginx/certs/b.pem': key,
  }),
  'a snippet that two sites include': ({ chain, key, host }) => ({
    'sites-available/shop.example.pl': `server {\n  listen 443 ssl;\n  server_name ${host};‹host›\n  include snippets/tls.conf;\n}`,
    'sites-available/default': 'server { listen 443 ssl default_server; server_name _; include snippets/tls.conf; }',
    'snippets/tls.conf': pair('/etc/ssl/certs/shop.crt', '/etc/ssl/private/shop.key'),
    'ssl/certs/shop.crt': chain,
    'ssl/private/shop.key': key,
  }),
  'an included list of names': ({ chain, key, host }) => ({
    'nginx.conf': `server {\n  listen 443 ssl;\n  include names.inc;\n  ${pair('a.crt', 'b.key')}\n}`,
    'names.inc': `server_name ${host};‹host›`,
    'a.crt': chain,
    'b.key': key,
  }),
  'RSA beside ECDSA': ({ chain, key, host }) => ({
    'site.conf': `server {
  listen 443 ssl;
  server_name ${host};‹host›
  ssl_certificate     tls/rsa.crt;
  ssl_certificate     tls/ecdsa.crt;‹chain usage›
  ssl_certificate_key tls/ecdsa.key;‹key›
  ssl_certificate_key tls/rsa.key;
}`,
    'tls/rsa.crt': chainOf(rsa),
    'tls/rsa.key': rsa.key.pem,
    'tls/ecdsa.crt': chain,
    'tls/ecdsa.key': key,
  }),
  'quotes, comments and braces in values': ({ chain, key, host }) => ({
    'default.conf': `# server { server_name old.example.org; }
map $http_upgrade $connection { default upgrade; '' close; }
server {
  listen 8443 ssl; # it's "the" port; {
  server_name "${host}" ~^(?<user>.+)\\.example\\.net$ www.example.* localhost ""; # gone.example.org‹host›
  # ssl_certificate_key tls/old.key;
  add_header Content-Security-Policy "default-src 'self'; img-src {x} #";
  location ~ "^/a{2}$" { return 200 '{"a":{"b":1}}'; }
  location /lua { content_by_lua_block { ngx.say(#ngx.var.uri) }
  }
  ${pair('"tls/my site.crt"', "'tls/my site.key'")}
}`,
    'tls/my site.crt': chain,
    'tls/my site.key': key,
    'tls/old.key': stranger.key.pem,
  }),
  'one line': ({ chain, key, host }) => ({
    'nginx.conf': `http{server{listen 443 ssl;server_name ${host};ssl_certificate a.crt;ssl_certificate_key b.key;}}‹key host chain usage›`,
    'a.crt': chain,
    'b.key': key,
  }),
  'one file for both': ({ chain, key, host }) => ({
    'nginx.conf': site(host, 'both.pem', 'both.pem'),
    'both.pem': key + chain,
  }),
  'the old ssl on': ({ chain, key, host }) => ({
    'vhost.conf': `server {\n  listen 443;\n  ssl on;\n  server_name ${host};‹host›\n  ${pair('a.crt', 'b.key')}\n}`,
    'a.crt': chain,
    'b.key': key,
  }),
  'a stream': ({ chain, key }) => ({
    'nginx.conf': `stream {\n  upstream db { server 10.0.0.1:5432; }\n  server {\n  listen 5433 ssl;\n  ${pair('a.crt', 'b.key')}\n  }\n}`,
    'a.crt': chain,
    'b.key': key,
  }),
  'a client certificate for the upstream': ({ chain, key }) => ({
    'proxy.conf': `server {\n  listen 80;\n  server_name proxy.example.org;\n  location / {
    proxy_ssl_certificate a.crt;‹usage›\n    proxy_ssl_certificate_key b.key;‹key›\n  }\n}`,
    'a.crt': chain,
    'b.key': key,
  }),
  certbot: ({ chain, key, host }) => ({
    'nginx/app.conf': site(
      host,
      '/etc/letsencrypt/live/example.com/fullchain.pem',
      '/etc/letsencrypt/live/example.com/privkey.pem',
    ).replace('}', '  include /etc/letsencrypt/options-ssl-nginx.conf; # managed by Certbot\n}'),
    'certbot/conf/live/example.com/fullchain.pem': chain,
    'certbot/conf/live/example.com/privkey.pem': key,
    'certbot/conf/live/example.org/fullchain.pem': chainOf(stranger),
    'certbot/conf/live/example.org/privkey.pem': stranger.key.pem,
  }),
  'paths of Windows': ({ chain, key, host }) => ({
    'conf/nginx.conf': site(host, 'C:/nginx/ssl/server.crt', 'C:\\\\nginx\\\\ssl\\\\server.key'),
    'ssl/server.crt': chain,
    'ssl/server.key': key,
  }),
  'a template whose paths are fixed': ({ chain, key }) => ({
    'templates/site.conf.j2': `server {\n  listen {{ port }} ssl;\n  server_name {{ name }} \${HOST} www.{{ domain }};\n  ${pair('/etc/ssl/shop.crt', '/etc/ssl/shop.key')}\n}`,
    'files/shop.crt': chain,
    'files/shop.key': key,
  }),
  'telling names far away, parted by kind': ({ chain, key, host }) => ({
    'deploy/edge/site.conf': site(host, '/etc/ssl/billing.crt', '/etc/ssl/billing.key'),
    'authority/issued/billing.crt': chain,
    'authority/private/billing.key': key,
  }),
  'the longest suffix': ({ chain, key, host }) => ({
    'nginx.conf': site(host, '/etc/nginx/certs/shop/tls.crt', '/etc/nginx/certs/shop/tls.key'),
    'certs/shop/tls.crt': chain,
    'certs/shop/tls.key': key,
    'certs/tls.crt': chainOf(stranger),
    'certs/tls.key': stranger.key.pem,
  }),
  'the nearest of two stages': ({ chain, key, host }) => ({
    'prod/nginx/site.conf': site(host, '/certs/server.crt', '/certs/server.key'),
    'prod/certs/server.crt': chain,
    'prod/certs/server.key': key,
    'staging/certs/server.crt': chainOf(stranger),
    'staging/certs/server.key': stranger.key.pem,
  }),
};

export const COMPOSE: Layouts = {
  'a mounted folder, beside a decoy': ({ chain, key, host }) => ({
    'docker-compose.yml': `services:
  web:
    image: nginx:1.27
    volumes:
      - ./nginx/site.conf:/etc/nginx/conf.d/default.conf:ro
      - ./secrets/edge:/etc/nginx/certs:ro
  db:
    image: postgres
    volumes: ["./nginx/certs:/etc/nginx/certs"]
`,
    'nginx/site.conf': site(host, '/etc/nginx/certs/server.crt', '/etc/nginx/certs/server.key'),
    'secrets/edge/server.crt': chain,
    'secrets/edge/server.key': key,
    'nginx/certs/server.crt': chainOf(stranger),
    'nginx/certs/server.key': stranger.key.pem,
  }),
  'files under other names, in the long syntax': ({ chain, key, host }) => ({
    'deploy/compose.yaml': `services:
  proxy:
    build: ../proxy
    volumes:
      - type: bind
        source: ../material/2027.pem
        target: /tls/cert.pem
      - "\${PWD}/../material/current.pem:/tls/key.pem:ro,z"
`,
    'proxy/nginx.conf': site(host, '/tls/cert.pem', '/tls/key.pem'),
    'material/2027.pem': chain,
    'material/current.pem': key,
  }),
  'secrets and anchors': ({ chain, key, host }) => ({
    'compose.yml': `x-edge: &edge
  image: nginx
  secrets: [site_cert, { source: site_key, target: k }]
services:
  edge:
    <<: *edge
    configs: [{ source: main, target: /etc/nginx/nginx.conf }]
configs:
  main: { file: ./main.conf }
secrets:
  site_cert: { file: ./a/one.pem }
  site_key: { file: ./b/two.pem }
`,
    'main.conf': site(host, '/run/secrets/site_cert', '/run/secrets/k'),
    'a/one.pem': chain,
    'b/two.pem': key,
  }),
  'a path relative to the configuration in the container': ({ chain, key, host }) => ({
    'compose.yml': `services:\n  web:\n    volumes:\n      - ./web.conf:/etc/nginx/nginx.conf\n      - ./material:/etc/nginx/tls\n`,
    'web.conf': site(host, 'tls/server.crt', 'tls/server.key'),
    'material/server.crt': chain,
    'material/server.key': key,
  }),
  'a path relative to nginx, from conf.d': ({ chain, key, host }) => ({
    'compose.yml': `services:\n  web:\n    volumes:\n      - ./sites:/etc/nginx/conf.d\n      - ./material/edge:/etc/nginx/tls\n`,
    'sites/web.conf': site(host, 'tls/server.crt', 'tls/server.key'),
    'material/edge/server.crt': chain,
    'material/edge/server.key': key,
  }),
  'a Dockerfile': ({ chain, key, host }) => ({
    Dockerfile:
      'FROM nginx\nCOPY site.conf /etc/nginx/conf.d/\nCOPY --chown=101 one.pem /tls/a.crt\nCOPY two.pem /tls/a.key\n',
    'site.conf': site(host, '/tls/a.crt', '/tls/a.key'),
    'one.pem': chain,
    'two.pem': key,
  }),
  'the environment of a service': ({ chain, key }) => ({
    'compose.yml': `services:
  registry:
    image: registry:2
    environment:
      - REGISTRY_HTTP_TLS_CERTIFICATE=/certs/domain.crt
      - REGISTRY_HTTP_TLS_KEY=/certs/domain.key‹key›
    volumes: [./registry/material:/certs]
  other:
    image: nginx
    volumes: [./other:/certs]
`,
    'registry/material/domain.crt': chain,
    'registry/material/domain.key': key,
    'other/domain.crt': chainOf(stranger),
    'other/domain.key': stranger.key.pem,
  }),
};
