import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/check-tools.ts",
    // This build of the kernels checks array bounds.
    env: { HOTCONE_TEST_KERNELS: "checked" },
    // Many tests spend their time waiting for servers, so no core is kept spare.
    maxWorkers: "100%",
    // No test measures time. These only end one that hangs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
  },
});
