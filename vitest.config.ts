import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts", "fuzz/**/*.test.ts"],
    // The default leaves a core free, which doubles the time on two.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // Only a guard against hangs: many tests start processes, and machines differ.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
