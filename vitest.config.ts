import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These compare with Go or Helm, which `make check` must not need. */
const ORACLE_TESTS = 'test/**/*.oracle.test.ts';

const slow = { testTimeout: 180_000, hookTimeout: 180_000 };
const building = { testTimeout: 600_000, hookTimeout: 600_000 };

const failOnSkips = {
  onTestRunEnd(modules) {
    for (const test of modules.flatMap(({ children }) => [...children.allTests('skipped')])) {
      console.error(`Skipped, and CI may skip nothing: ${test.module.relativeModuleId} > ${test.fullName}`);
      process.exitCode = 1;
    }
  },
};

export default defineConfig({
  test: {
    // Most tests wait for an engine or a cluster, so more files than cores run side by side.
    maxWorkers: Math.min(availableParallelism() + 2, 8),
    reporters: process.env.CI === 'true' ? ['default', failOnSkips] : ['default'],
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/{e2e,corpus,shipping}/**', 'test/templates/services/**', ORACLE_TESTS],
          testTimeout: 60_000,
        },
      },
      { test: { name: 'oracle', include: [ORACLE_TESTS], testTimeout: 60_000 } },
      { test: { name: 'e2e', include: ['test/e2e/**/*.test.ts'], ...slow } },
      { test: { name: 'templates', include: ['test/templates/services/*.test.ts'], ...building } },
      { test: { name: 'shipping', include: ['test/shipping/*.test.ts'], ...building } },
      { test: { name: 'corpus', include: ['test/corpus/**/*.test.ts'], ...slow } },
    ],
  },
});
