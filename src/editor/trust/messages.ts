import type { Target } from '../../base/finding';
import type { Location } from '../../base/location';
import type { Time } from '../../base/time';
import type { Comparison } from '../../engine/what-if';
import type { Step } from '../../report/trust';
import type { Profile } from '../../trust/profile';

/** What "Verify Certificate" asks beyond trust. Files are given by their paths. */
export interface Checks {
  host?: string;
  key?: string;
  roots?: string[];
  /** Nothing else is trusted beside `roots`. */
  onlyRoots?: boolean;
  crls?: string[];
  profile?: Profile;
  strict?: boolean;
}

export interface Supposition {
  at?: Time;
  without: Pick<Step, 'sha256' | 'label'>[];
  intermediates: string[];
  roots: string[];
}

export type FileRole = 'key' | 'roots' | 'intermediates' | 'crls';

export interface TrustCalls {
  trustPaths(request: { id?: string; checks: Checks; supposition: Supposition }): Promise<Comparison>;
  /** Empty if the user chose none. */
  trustChooseFiles(role: FileRole): Promise<string[]>;
  trustShowCertificate(step: Pick<Step, 'id' | 'label' | 'location' | 'pem'>): Promise<void>;
  trustShowFile(location: Location): Promise<void>;
  trustFetchIssuer(target: Target): Promise<void>;
}

/** The state of the page of "Verify Certificate". */
export interface VerifyState {
  name: string;
  id?: string;
  /** Grows whenever the files may have changed. */
  revision: number;
}
