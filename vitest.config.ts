import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts", "fuzz/**/*.test.ts"],
    // Only a guard against hangs: many tests start processes, and machines differ.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
