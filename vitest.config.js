import { defineConfig } from 'vitest/config';

export default defineConfig({
  cacheDir: 'out/vite',
  test: {
    include: ['test/unit/**/*.test.ts'],
    globalSetup: ['test/support/setup/build.ts'],
    maxWorkers: 2,
    // Loading the engine anew for each file would take a fifth of the time.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000 } },
  },
});
