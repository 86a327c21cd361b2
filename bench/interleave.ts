// Runs every verifier on one instance before the next, so that a change in the machine's speed affects all alike.
import { appendFileSync } from "node:fs";
import type { Series } from "./compare.js";
import type { Result } from "./measure.js";
import { formatHeading, formatRow } from "./report.js";
import type { Instance } from "./suite.js";

export interface Verifier {
  readonly name: string;
  measure(instance: Instance): Promise<Result>;
}

interface Schedule {
  readonly jobs: number;
  readonly out: string;
  readonly withCheck: boolean;
}

/** Prints and records each result as it arrives. */
export async function interleave(
  verifiers: readonly Verifier[],
  instances: readonly Instance[],
  { jobs, out, withCheck }: Schedule,
): Promise<Series[]> {
  const all = verifiers.map(({ name }) => ({ name, results: new Array<Result>(instances.length) }));
  const width = Math.max("verifier".length, ...verifiers.map(({ name }) => name.length));
  const label = (name: string): string => (verifiers.length > 1 ? `${name.padEnd(width)}  ` : "");
  const queue = instances.entries();
  const work = async (): Promise<void> => {
    for (const [index, instance] of queue) {
      for (const turn of verifiers.keys()) {
        // Whoever goes first may find the files uncached, so that place rotates.
        const which = (index + turn) % verifiers.length;
        const result = await verifiers[which].measure(instance);
        all[which].results[index] = result;
        appendFileSync(out, `${JSON.stringify(result)}\n`);
        console.log(label(result.verifier) + formatRow(result, withCheck));
      }
    }
  };
  console.log(label("verifier") + formatHeading(withCheck));
  await Promise.all(Array.from({ length: jobs }, work));
  return all;
}
