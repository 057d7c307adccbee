import { CONFORMANCE_RULES } from './conformance/notes';
import { CORE_RULES } from './core-rules';
import type { Rule } from './rule';
import { SERVER_RULES } from './server-rules';
import { TRUST_RULES } from './trust-rules';
import { WORKSPACE_RULES } from './workspace-rules';

/** Every rule, by its id. */
export const RULES: Readonly<Record<string, Rule>> = {
  ...CORE_RULES,
  ...WORKSPACE_RULES,
  ...TRUST_RULES,
  ...SERVER_RULES,
  ...CONFORMANCE_RULES,
};
