import { FIELDS, KUBERNETES } from './data';
import { COMPOSE, NGINX } from './nginx';
import { APACHE, CADDY, ENVOY, HAPROXY, TRAEFIK } from './servers';

export const LAYOUTS = Object.entries({
  NGINX,
  COMPOSE,
  APACHE,
  HAPROXY,
  CADDY,
  TRAEFIK,
  ENVOY,
  FIELDS,
  KUBERNETES,
}).flatMap(([kind, layouts]) => Object.entries(layouts).map(([name, files]) => ({ name: `${kind}: ${name}`, files })));
