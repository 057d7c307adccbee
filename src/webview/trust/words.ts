import type { Time } from '../../base/time';

/** In UTC, as the verdict and the findings give dates. */
export const dayOf = (time: Time): string => new Date(time).toISOString().replace(/T.*/, '');

export const fileName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

const FAULTS: Partial<Record<string, string>> = {
  expired: 'Expired',
  'not-yet-valid': 'Not yet valid',
  revoked: 'Revoked',
  'revocation-unknown': 'Revocation unknown',
  untrusted: 'Not trusted',
  malformed: 'Malformed',
  unsupported: 'Cannot be checked',
  'bad-signature': 'Bad signature',
  'weak-signature': 'Weak signature',
  'chain-broken': 'May not issue',
  'path-too-long': 'Path too long',
  'name-constraint': 'Name not allowed',
  'policy-violation': 'No valid policy',
  'hostname-mismatch': 'Wrong host',
  'key-mismatch': 'Wrong key',
  'wrong-usage': 'Wrong usage',
  'unknown-critical-extension': 'Unknown extension',
};

/** What is not listed is a conformance note. */
export const faultName = (rule: string): string => FAULTS[rule] ?? 'Does not conform';
