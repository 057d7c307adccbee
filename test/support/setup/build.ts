import { execFileSync } from 'node:child_process';

/** Builds dist/ before the tests, unless `npm test` already has. */
export function setup(): void {
  if (!process.env.CERTSCOPE_PREBUILT) execFileSync(process.execPath, ['esbuild.mjs'], { stdio: 'inherit' });
}
