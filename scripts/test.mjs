import { exec } from './lib/process.mjs';

for (const script of ['lint', 'typecheck', 'test:unit']) exec('npm', ['run', script]);
