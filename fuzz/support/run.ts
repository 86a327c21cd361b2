// How long a property runs, and on which seed.
import fc from "fast-check";
import { test } from "vitest";

const isLong = process.env.MODE === "long";
const seconds = Number(process.env.FUZZ_SECONDS ?? 60);
const seed = Number(process.env.FUZZ_SEED ?? (isLong ? Date.now() % 2 ** 31 : 1));
if (!(seconds > 0) || !Number.isInteger(seed)) {
  throw new RangeError("expected a positive FUZZ_SECONDS and a whole FUZZ_SEED");
}

/** Without a limit, shrinking a case that times out would take hours. */
const SHRINK_SECONDS = 20;

/** How often each thing of interest happened. */
export class Tally {
  private readonly counts = new Map<string, number>();

  add(name: string, amount: number | boolean = 1): void {
    this.counts.set(name, this.of(name) + Number(amount));
  }

  of(name: string): number {
    return this.counts.get(name) ?? 0;
  }

  toString(): string {
    return [...this.counts].map(([name, count]) => `${name} ${count}`).join(", ");
  }
}

interface Property<Case> {
  readonly cases: fc.Arbitrary<Case>;
  /** The number of cases outside the long mode. */
  readonly runs: number;
  holds(value: Case, tally: Tally): Promise<void>;
  /** Asserts, at the end, that the cases reached what the property is about. */
  covers(tally: Tally): void;
}

export function fuzz<Case>(name: string, { cases, runs, holds, covers }: Property<Case>): void {
  test(name, isLong ? { timeout: 0 } : {}, async () => {
    const tally = new Tally();
    let shrinkUntil: number | undefined;
    const property = fc.asyncProperty(cases, async (value) => {
      if (shrinkUntil !== undefined && performance.now() > shrinkUntil) return;
      tally.add("cases");
      try {
        await holds(value, tally);
      } catch (error) {
        shrinkUntil ??= performance.now() + 1000 * SHRINK_SECONDS;
        throw error;
      }
    });
    const end = performance.now() + 1000 * seconds;
    // Batches let the time run out between cases, never in the middle of shrinking one.
    let batch = 0;
    do await fc.assert(property, { seed: seed + batch++, numRuns: runs });
    while (isLong && performance.now() < end);
    if (isLong) console.log(`${name}, from seed ${seed}: ${tally}`);
    covers(tally);
  });
}
