// The public benchmark suites are too large for the repository. Tests that need them skip where they are absent.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { TestContext } from "vitest";

const BENCHMARKS =
  process.env.CERTIPLEX_BENCHMARKS ?? fileURLToPath(new URL("../../../shared/benchmarks", import.meta.url));

/** The folder of a suite. Skips the calling test, with a message, if there is none. */
export function benchmarkSuite(context: TestContext, name: string): string {
  const folder = join(BENCHMARKS, name);
  context.skip(!existsSync(folder), `set CERTIPLEX_BENCHMARKS to a folder that holds the ${name} suite`);
  return folder;
}
