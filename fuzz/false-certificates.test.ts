// No steps may prove a satisfiable query unsat. The likeliest are those that refute a query which is almost the same.
import fc from "fast-check";
import Fraction from "fraction.js";
import { expect } from "vitest";
import { CertificateChecker } from "../src/checker/checker.js";
import { finish } from "../src/problem/work.js";
import { isWitness, sumAt, valuesAt } from "./support/evaluator.js";
import { CONFIGURATIONS, searchSteps, solve, stepsOf } from "./support/judge.js";
import { mutate, mutations } from "./support/mutations.js";
import { samplesOf, smallNetworks, smallQueries } from "./support/queries.js";
import { fuzz } from "./support/run.js";
import { toProblem } from "./support/to-problem.js";

const configurations = fc.constantFrom(...CONFIGURATIONS);
const attempts = fc.array(fc.array(mutations, { minLength: 1, maxLength: 3 }), { minLength: 8, maxLength: 8 });

function replay(problem, steps, reference) {
  const checker = new CertificateChecker(problem, { reference });
  for (const step of steps) finish(checker.apply(step));
  return checker.outcome();
}

/** Tries the steps as they are, mutated, and with the rejected ones left out so that the later ones are reached. */
function expectNoRefutation(query, original, mutationLists, tally) {
  const problem = toProblem(query);
  const attempt = (steps) => {
    const [outcome, reference] = [false, true].map((isReference) => replay(problem, steps, isReference));
    expect(outcome.proves).not.toBe("unsat");
    expect([outcome.status, outcome.proves, outcome.step]).toEqual([
      reference.status,
      reference.proves,
      reference.step,
    ]);
    tally.add("attempts");
    tally.add("rejected after the fifth step", outcome.step >= 5);
    return outcome.step;
  };
  let steps = original;
  for (let round = 0; round < 4; round++) {
    const rejected = attempt(steps);
    if (rejected === undefined) break;
    if (round === 0) for (const list of mutationLists) attempt(mutate(steps, { ...list[0], at: rejected }));
    steps = steps.toSpliced(rejected, 1);
  }
  for (const list of mutationLists) attempt(list.reduce(mutate, original));
}

fuzz("a refutation of `y > t` fails for a `y >= t` that can be reached", {
  cases: fc.tuple(smallNetworks, configurations, attempts),
  runs: 25,
  async holds([network, options, mutationLists], tally) {
    const terms = [[network.inputs.length + network.neurons.length - 1, "1"]];
    const above = (relation, threshold) => ({
      ...network,
      unsafe: { terms, relation, threshold: threshold.toFraction() },
    });
    const samples = samplesOf(network).sort((a, b) => sumAt(terms, b).compare(sumAt(terms, a)));
    let inputs = samples[0].slice(0, network.inputs.length);
    for (const gap of ["0", "0", "0", "1/1000", "1/10", "1", "10", "100"]) {
      const reached = sumAt(terms, valuesAt(network, inputs));
      const run = await solve(above(">", reached.add(gap)), options);
      if (run.witness) {
        inputs = run.witness.inputs;
        continue;
      }
      expect(isWitness(above(">=", reached), inputs)).toBe(true);
      expectNoRefutation(above(">=", reached), stepsOf(run), mutationLists, tally);
      tally.add("apart by strictness alone", gap === "0");
      return;
    }
  },
  covers(tally) {
    expect(tally.of("apart by strictness alone")).toBeGreaterThan(tally.of("cases") / 5);
    expect(tally.of("rejected after the fifth step")).toBeGreaterThan(0);
  },
});

const OTHER_STRICTNESS = { "<": "<=", "<=": "<", ">": ">=", ">=": ">", "=": "!=", "!=": "=" };

/** The descriptions that differ from this one in one number or one relation. */
function neighbours(part, key) {
  if (key === "relation") return [OTHER_STRICTNESS[part]];
  if (["threshold", "bias", "lower", "upper"].includes(key)) {
    return ["1", "-1"].map((change) => new Fraction(part).add(change).toFraction());
  }
  if (typeof part !== "object") return [];
  return Object.entries(part).flatMap(([name, entry]) =>
    neighbours(entry, name).map((other) => (Array.isArray(part) ? part.with(name, other) : { ...part, [name]: other })),
  );
}

fuzz("neither a neighbour's refutation nor a mutation of its own search refutes a satisfiable query", {
  cases: fc.tuple(smallQueries, configurations, attempts, fc.array(fc.nat(999), { minLength: 6, maxLength: 6 })),
  runs: 30,
  async holds([query, options, mutationLists, picks], tally) {
    const nearby = neighbours(query);
    const runs = [];
    for (const variant of [query, ...picks.map((pick) => nearby[pick % nearby.length])]) {
      runs.push({ variant, ...(await solve(variant, options)) });
    }
    const satisfiable = runs.find((run) => run.verdict === "sat");
    if (!satisfiable) return;
    expect(isWitness(satisfiable.variant, satisfiable.witness.inputs)).toBe(true);
    const ownSearch = searchSteps(satisfiable.variant, options);
    expectNoRefutation(satisfiable.variant, ownSearch, mutationLists, tally);
    const refuted = runs.find((run) => run.verdict === "unsat");
    if (refuted) expectNoRefutation(satisfiable.variant, stepsOf(refuted), mutationLists, tally);
    tally.add("refuted neighbours", refuted !== undefined);
  },
  covers(tally) {
    expect(tally.of("refuted neighbours")).toBeGreaterThan(tally.of("cases") / 10);
  },
});
