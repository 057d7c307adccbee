import type { Located } from '../../base/location';
import { asciiHost, matchesHost } from '../../trust/hostname';
import type { Deployment } from '../deployment';

const HOST = /^(?:\*\.)?[\p{L}\p{N}_-]+(?:\.[\p{L}\p{N}_-]+)+\.?$|^\[?[\da-f]*:[\da-f:]*:[\da-f.]*\]?$/iu;
const LOOPBACK = /^(?:127\.[\d.]+|0\.0\.0\.0|\[?::1?\]?|localhost\.localdomain)$/i;

/**
 * The names that a client would ask for. Patterns and variables are none. Nor are `_`, `localhost` and other single
 * words, by which a default server goes.
 */
export function hostsAmong(names: readonly Located<string>[]): Located<string>[] {
  return names.filter(({ value }) => value.length < 256 && HOST.test(value) && !LOOPBACK.test(value));
}

/** `https://a.example:443` → `a.example` */
export function hostOfAddress({ value, location }: Located<string>): Located<string> {
  return { value: value.replace(/^\w+:\/\//, '').replace(/(?<!:[\da-f]*)(?::\d+)?(?:\/.*)?$/i, ''), location };
}

/** Where a wildcard only routes requests, a certificate for some names below it is a choice, and no fault. */
export function withRoutingWildcards(deployment: Deployment): Deployment {
  const covered = deployment.chain.flatMap(({ value }) => value.hosts).map((host) => host.toLowerCase());
  const isPartlyCovered = (host: string): boolean =>
    host.startsWith('*.') && covered.some((name) => `.${name}`.endsWith(asciiHost(host.slice(2)).replace(/^/, '.')));
  return { ...deployment, hosts: deployment.hosts.filter(({ value }) => !isPartlyCovered(value)) };
}

/**
 * For a server that picks among `count` certificates by name: each name is asked only of the first, and only if none
 * covers it. If some certificates were not found, no name is asked at all.
 */
export function sharingHosts(deployments: readonly Deployment[], count: number): Deployment[] {
  if (count === 1) return [...deployments];
  const isCovered = ({ value: host }: Located<string>): boolean =>
    deployments.some(({ chain }) => chain.some(({ value }) => matchesHost(value, host)));
  return deployments.map((deployment, index) => ({
    ...deployment,
    hosts: index || deployments.length < count ? [] : deployment.hosts.filter((host) => !isCovered(host)),
  }));
}
