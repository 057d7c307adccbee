import type { Deployment } from '../deployment';
import { argumentsOf, type Directive, named, parseApache, type Word } from '../syntax/directives';
import { hostOfAddress, hostsAmong, withRoutingWildcards } from './hosts';
import { type Main, mainsOf, mayHideCertificate, type Server } from './includes';
import { deployEach, SERVER } from './material';
import type { Project } from './project';

const APACHE: Server = {
  dialect: 'apache',
  product: /apache|httpd/i,
  parse: parseApache,
  includes: ['include', 'includeoptional'],
};

export function readApache(project: Project): Deployment[] {
  return mainsOf(project, APACHE).flatMap((main) => readMain(main, project));
}

/** `<IfModule>` and its kin are taken to hold, unless they are negated. */
function unconditional(block: readonly Directive[]): Directive[] {
  return block.flatMap((directive) => {
    if (!directive.block || !/^if\w+$/.test(directive.name)) return directive;
    return directive.words[1]?.value.startsWith('!') ? [] : unconditional(directive.block);
  });
}

function readMain({ origin, block }: Main, project: Project): Deployment[] {
  const global = unconditional(block);
  const virtualHosts = named(global, 'virtualhost');

  const read = (own: readonly Directive[], addresses: readonly Word[]): Deployment[] => {
    const setting = (name: string): Word[] =>
      [own, global].map((it) => argumentsOf(it, name)).find((it) => it.length) ?? [];
    const files = (name: string): ReturnType<Project['file']>[] =>
      setting(name).map((word) => project.file(word, origin));
    const namesOwn = named(own, 'sslcertificatefile').length > 0;
    const engine = argumentsOf(own, 'sslengine').at(-1)?.value.toLowerCase();
    const isOn443 = addresses.some(({ value }) => value.endsWith(':443'));
    if (engine ? engine === 'off' : !namesOwn && !isOn443) return [];

    const chainFiles = files('sslcertificatechainfile');
    const intermediates = chainFiles.at(-1);
    const isChainKnown = !chainFiles.length || (intermediates?.entries.length ?? 0) > 0;
    // OpenSSL completes a chain from the CAs that are trusted for clients.
    const mayComplete = setting('sslcacertificatefile').length > 0 || setting('sslcacertificatepath').length > 0;
    const isUnsure = mayHideCertificate(own, APACHE);
    const names = [...argumentsOf(own, 'servername').map(hostOfAddress), ...argumentsOf(own, 'serveralias')];
    const usage = {
      ...SERVER,
      served: isChainKnown && !mayComplete && !isUnsure,
      hosts: isUnsure && !namesOwn ? [] : hostsAmong(names),
      listeners: addresses.map(({ value }) => `${origin.main}\n${value.replace('_default_', '*')}`),
    };
    const known = isChainKnown ? intermediates : undefined;
    return deployEach(files('sslcertificatefile'), files('sslcertificatekeyfile'), usage, known).map(
      withRoutingWildcards,
    );
  };

  if (!virtualHosts.length) return read(global, []);
  return virtualHosts.flatMap(({ words, block: own = [] }) => read(unconditional(own), words.slice(1)));
}
