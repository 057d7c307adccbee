import type { Located, Location } from '../base/location';
import type { Certificate } from '../model/certificate';
import type { PublicKey } from '../model/public-key';

/** What belongs together: a pair of files, a keystore entry, a server block, a Secret or a live endpoint. */
export interface Deployment {
  /** In the order in which they are stored or sent, each where it lies. */
  readonly chain: readonly Located<Certificate>[];
  /** The public part of its private key, where the private key lies. */
  readonly key?: Located<PublicKey>;
  /** The names that it must serve, each where it is written. */
  readonly hosts: readonly Located<string>[];
  readonly role?: 'server' | 'client';
  /** Peers get this chain and nothing else, so it must be complete. */
  readonly served: boolean;
  /** Where a configuration names the chain and the key. Findings lie there, and otherwise on the objects. */
  readonly chainReference?: Location;
  readonly keyReference?: Location;
  /** Deployments that share one of these compete for their host names: a configuration's path, address and port. */
  readonly listeners?: readonly string[];
}
