import type { Rule } from './rule';

/** What only a scan of a folder finds. */
export const WORKSPACE_RULES = {
  'key-in-git': { severity: 'info', summary: 'Git tracks an unencrypted private key.', source: 'CWE-321' },
  'key-not-ignored': {
    severity: 'info',
    summary: 'An unencrypted private key lies in a git repository, and no .gitignore lists it.',
    source: 'CWE-321',
  },
  'invalid-configuration': {
    severity: 'error',
    summary: 'A part of `.certscope.json`, or a file of roots that the settings name, cannot be used.',
    source: '',
  },
} as const satisfies Record<string, Rule>;
