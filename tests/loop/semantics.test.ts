// Random systems over the integers against the textbook meaning of each operator.
import fc from "fast-check";
import { expect, test } from "vitest";
import { decide } from "./support.js";

const small = fc.integer({ min: -2, max: 2 });
const transition = fc.record({ from: small, isAbove: fc.boolean(), factor: small, shift: small });

const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 2 },
    fc.record({ op: fc.constant("atom"), limit: small }),
    fc.record({ op: fc.constantFrom("not", "and", "or", "implies"), p: tie("formula"), q: tie("formula") }),
    ...["A", "E"].map((on) =>
      fc.record({
        on: fc.constant(on),
        op: fc.constantFrom("X", "G", "F", "U"),
        k: fc.nat(2),
        p: tie("formula"),
        q: tie("formula"),
      }),
    ),
  ),
}));

function textOf({ op, on, k, p, q, limit }) {
  if (op === "atom") return `x <= ${limit}`;
  if (op === "not") return `not (${textOf(p)})`;
  if (op === "U") return `${on}[${k}] (${textOf(p)} until ${textOf(q)})`;
  return on ? `${on}${op}[${k}] (${textOf(p)})` : `(${textOf(p)}) ${op} (${textOf(q)})`;
}

function holds({ op, on, k, p, q, limit }, x, successors) {
  const [P, Q] = [p, q].map((part) => (state) => holds(part, state, successors));
  if (op === "atom") return x <= limit;
  if (!on) return { not: !P(x), and: P(x) && Q(x), or: P(x) || Q(x), implies: !P(x) || Q(x) }[op];
  let paths = [[x]];
  for (let step = 0; step < k; step++)
    paths = paths.flatMap((path) => successors(path.at(-1)).map((next) => [...path, next]));
  const along = {
    X: (path) => P(path[k]),
    G: (path) => path.every(P),
    F: (path) => path.some(P),
    U: (path) => path.some((state, at) => Q(state) && path.slice(0, at).every(P)),
  }[op];
  return on === "A" ? paths.every(along) : paths.some(along);
}

test("each method agrees with an enumeration of the paths", async () => {
  const systems = fc.array(transition, { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(systems, formula, small, fc.boolean(), async (rules, whole, start, isPair) => {
    const successors = (x) => {
      const enabled = rules.filter(({ from, isAbove }) => x > from === isAbove);
      return enabled.length > 0 ? enabled.map(({ factor, shift }) => factor * x + shift) : [x];
    };
    const starts = isPair ? [start, start + 3] : [start];
    const system = {
      // The states lie inside the box, where the samples miss them.
      state: { x: isPair ? [start - 4, start + 7] : start },
      initial: starts.map((x) => `x == ${x}`).join(" or "),
      transitions: rules.map(({ from, isAbove, factor, shift }) => ({
        when: `x ${isAbove ? ">" : "<="} ${from}`,
        next: { x: `${factor} * x + ${shift}` },
      })),
      property: textOf(whole),
    };
    const expected = starts.every((x) => holds(whole, x, successors)) ? "holds" : "fails";
    for (const method of ["auto", "unrolled"]) expect((await decide(system, { method })).verdict).toBe(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.LOOP_RUNS ?? 120) });
}, 120_000);
