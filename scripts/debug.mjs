// Prepares F5: a build with source maps, and a demo workspace in out/demo unless one is there.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensureNpmPackages } from './lib/prerequisites.mjs';
import { exec, root } from './lib/process.mjs';

ensureNpmPackages();
exec(process.execPath, ['esbuild.mjs']);

const demo = join(root, 'out/demo');
const { writeDemo } = await import('./demo/workspace.mjs');
if (!existsSync(demo)) await writeDemo(demo);
