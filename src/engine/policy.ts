import { DEFAULT_POLICY, type Policy } from '../rules/policy';
import type { Options } from '../workspace/options';

export function policyOf({ severities, expiry }: Pick<Options, 'severities' | 'expiry'>): Policy {
  const { expiryWarning: warning, expiryError: error } = DEFAULT_POLICY;
  return {
    severities,
    expiryWarning: { days: expiry.warningDays ?? warning.days, share: expiry.warningShare ?? warning.share },
    expiryError: { days: expiry.errorDays ?? error.days, share: expiry.errorShare ?? error.share },
  };
}
