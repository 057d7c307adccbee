import { execFileSync } from 'node:child_process';
import { scratchRoot } from '../scratch';

/** Builds dist/ before the tests, unless `npm test` already has. */
export function setup(): void {
  scratchRoot();
  if (!process.env.CERTSCOPE_PREBUILT) execFileSync(process.execPath, ['esbuild.mjs'], { stdio: 'inherit' });
}
