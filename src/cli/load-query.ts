import { type LoadedProblem, loadProblem } from "../api/load.js";
import { readNetworkFile, readSource } from "../io/files.js";
import type { QueryOptions } from "./options.js";
import { secondsLeft } from "./resources.js";

/** A longer timer would overflow and fire at once. */
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

export interface LoadedQuery extends LoadedProblem {
  /** Every file that was read, a model's external data included. */
  readonly paths: readonly string[];
}

/** Reads a command's files. The result is undefined if the time runs out first. */
export async function loadQuery(path: string, options: QueryOptions): Promise<LoadedQuery | undefined> {
  const { network = [], activations, physicalUnits, asReal, weightRadius, timeout } = options;
  const paths = [path, ...network.map((named) => named.path)];
  const query = readSource(path);
  const networks = network.map((named) => ({
    ...readNetworkFile(named.path, (external) => paths.push(external)),
    as: named.as,
  }));
  const milliseconds = Math.ceil((secondsLeft(timeout) ?? Number.POSITIVE_INFINITY) * 1000);
  const signal = milliseconds <= LONGEST_TIMER_MILLISECONDS ? AbortSignal.timeout(milliseconds) : undefined;
  try {
    const meaning = { activations, physicalUnits, asReal, weightRadius };
    return { ...(await loadProblem({ query, networks }, { signal, ...meaning })), paths };
  } catch (error) {
    if (signal?.aborted && error === signal.reason) return undefined;
    throw error;
  }
}
