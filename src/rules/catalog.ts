import { CORE_RULES } from './core-rules';
import type { Rule } from './rule';

/** Every rule, by its id. */
export const RULES: Readonly<Record<string, Rule>> = {
  // One line for each table.
  ...CORE_RULES,
};
