// The body of `certiplex instance`.

import { writeFileSync } from "node:fs";
import type { Witness } from "../api/verify-types.js";
import { printAnswer, writeError } from "../io/output.js";
import { exactDecimal, roundedDecimal } from "../numbers/decimal.js";
import { toFraction, toRational } from "../numbers/numeric.js";
import { solve } from "./commands/verify.js";
import { type LoadedQuery, loadQuery } from "./load-query.js";
import type { QueryOptions } from "./options.js";
import { processStats } from "./resources.js";

export interface InstanceOptions extends QueryOptions {
  readonly certify?: boolean;
  readonly proof?: string;
  readonly memory?: number;
  readonly parent?: number;
  readonly networks?: string;
}

const WATCH_MILLISECONDS = 100;
const DOUBLE_DIGITS = 17;

/** Ends the process once it outgrows its memory or outlives its batch. SIGTERM lets it remove an unfinished file. */
function watch({ memory, parent }: InstanceOptions): () => void {
  if (parent !== undefined) {
    try {
      // If Linux runs out of memory all the same, it should end an instance and spare the batch.
      writeFileSync("/proc/self/oom_score_adj", "1000");
    } catch {}
  }
  const timer = setInterval(() => {
    const isTooLarge = memory !== undefined && process.memoryUsage.rss() > memory * 2 ** 20;
    if (isTooLarge) writeError(`out of memory: the limit is ${memory} MB\n`);
    if (isTooLarge || (parent !== undefined && process.ppid !== parent)) process.kill(process.pid, "SIGTERM");
  }, WATCH_MILLISECONDS);
  return () => clearInterval(timer);
}

/** The scorer reads numbers with Python's `float`, so an input such as 1/3 must be rounded. */
function counterexampleOf(query: LoadedQuery, witness: Witness): string {
  const inputs = witness.inputs
    .map(toRational)
    .map((value) => toFraction(toRational(exactDecimal(value) ?? roundedDecimal(value, DOUBLE_DIGITS))));
  return query.formatWitness({ ...witness, inputs });
}

async function decide(path: string, options: InstanceOptions): Promise<void> {
  const network =
    options.networks === undefined
      ? options.network
      : (await import("../batch/instances.js")).networksOf(".", options.networks);
  const query = await loadQuery(path, { ...options, network });
  const result = query && (await solve(query, options, {}));
  const verdict = !result || result.verdict === "timed-out" ? "timeout" : result.verdict;
  const counterexample = query && result?.witness && counterexampleOf(query, result.witness);
  const stats = { nodes: result?.stats.nodes, ...processStats() };
  const json = { verdict, certified: result?.certified, counterexample, reason: result?.reason, stats };
  printAnswer({ lines: counterexample ? [verdict, counterexample] : [verdict], json, notes: [] }, options.json);
}

export async function run(path: string, options: InstanceOptions): Promise<void> {
  await decide(path, options).finally(watch(options));
}
