import type { Socket } from 'node:net';
import { CertscopeError } from '../base/error';

/** What the user can change about network access. It is plain data, and comes with a request. */
export interface NetworkSettings {
  /** An HTTP proxy for every host but those in `noProxy`. */
  proxy?: string;
  /** Names, domains, addresses and ranges, as in `NO_PROXY`. */
  noProxy?: readonly string[];
  /** Lets a URL from a certificate reach loopback, private and link-local addresses. */
  allowPrivateAddresses?: boolean;
  /** For one connection or one fetch, from the name lookup to the last byte. */
  timeoutMs?: number;
  family?: 4 | 6;
  /** Where CRLs and OCSP responses are kept between runs. Without it nothing is kept. */
  cacheFolder?: string;
}

/** The way to the network. Everything in this folder takes it as an argument. */
export interface Network extends NetworkSettings {
  signal?: AbortSignal;
  progress?: (message: string) => void;
  /** PEM of the roots that an https URL must chain to. */
  roots?: () => Promise<string[]>;
  /** Stand-ins for the system's resolver and sockets. */
  resolve?: (host: string, family: 0 | 4 | 6) => Promise<string[]>;
  connect?: (address: string, port: number) => Socket;
}

export interface HostPort {
  /** A name in ASCII, or an address without brackets. */
  host: string;
  port: number;
}

export function hostPortText({ host, port }: HostPort): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

export function hostPortOf(url: URL): HostPort {
  return { host: hostOf(url), port: Number(url.port) || (url.protocol === 'https:' ? 443 : 80) };
}

export type FailureKind =
  | 'no-such-name'
  | 'refused'
  | 'timed-out'
  | 'unreachable'
  | 'closed'
  | 'not-tls'
  | 'not-ssh'
  | 'starttls'
  | 'handshake'
  | 'proxy'
  | 'private-address'
  | 'http';

export class NetworkFailure extends CertscopeError {
  constructor(
    readonly kind: FailureKind,
    message: string,
    /** The protocol that the port turned out to speak. */
    readonly speaks?: string,
  ) {
    super('network', message);
  }
}

export function isFailure(error: unknown, ...kinds: FailureKind[]): error is NetworkFailure {
  return error instanceof NetworkFailure && kinds.includes(error.kind);
}

/** For `catch`: gives a named failure as a value. Cancellation and bugs pass through. */
export function asValue(error: unknown): CertscopeError {
  if (error instanceof CertscopeError && error.code !== 'cancelled') return error;
  throw error;
}
