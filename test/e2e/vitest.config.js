import { defineConfig } from 'vitest/config';

export default defineConfig({
  cacheDir: 'out/vite',
  test: {
    include: ['test/e2e/**/*.test.ts'],
    globalSetup: ['test/support/setup/editor.ts'],
    // The files share one VS Code, and so its user settings.
    fileParallelism: false,
    reporters: ['verbose'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 45_000, interval: 150 } },
  },
});
