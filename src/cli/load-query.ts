import { readFileSync } from "node:fs";
import { type LoadedProblem, loadProblem, type SourceFile } from "../api/load.js";
import { withFile } from "./exit.js";
import type { QueryOptions } from "./options.js";
import { secondsLeft } from "./resources.js";

/** A longer timer would overflow and fire at once. */
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

function readSource(path: string): SourceFile {
  return { name: path, bytes: withFile(path, "read", () => readFileSync(path)) };
}

/** Reads a command's files. The result is undefined if the time runs out first. */
export async function loadQuery(path: string, options: QueryOptions): Promise<LoadedProblem | undefined> {
  const query = readSource(path);
  const networks = (options.network ?? []).map((network) => ({ ...readSource(network.path), as: network.as }));
  const milliseconds = Math.ceil((secondsLeft(options.timeout) ?? Number.POSITIVE_INFINITY) * 1000);
  const signal = milliseconds <= LONGEST_TIMER_MILLISECONDS ? AbortSignal.timeout(milliseconds) : undefined;
  try {
    return await loadProblem({ query, networks }, { signal });
  } catch (error) {
    if (signal?.aborted && error === signal.reason) return undefined;
    throw error;
  }
}
