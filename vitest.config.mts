import { configDefaults, defineConfig } from 'vitest/config';

const limits = { testTimeout: 60_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    globalSetup: 'test/build-once.ts',
    projects: [
      {
        test: {
          ...limits,
          name: 'unit',
          // By default one processor is left idle, which is half of a small machine.
          maxWorkers: '100%',
          include: ['test/**/*.test.{ts,tsx}'],
          exclude: [...configDefaults.exclude, 'test/{e2e,in-host,release}/**'],
        },
      },
      {
        test: {
          ...limits,
          name: 'e2e',
          include: ['test/{e2e,in-host}/**/*.test.ts'],
          globalSetup: 'test/e2e/harness/install.ts',
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
          expect: { poll: { timeout: 30_000, interval: 100 } },
        },
      },
      {
        test: {
          name: 'release',
          include: ['test/release/**/*.test.ts'],
          testTimeout: 300_000,
          hookTimeout: 300_000,
          fileParallelism: false,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
