import { defineConfig } from "vitest/config"

// These tests use what was built, and install from the npm registry.
export default defineConfig({
  test: {
    include: ["test/packages/*.test.ts"],
    globalSetup: "test/packages/setup.ts",
    setupFiles: "test/support/setup.ts",
    env: { REVLOG_TEST_LONG: "1" },
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2
  }
})
