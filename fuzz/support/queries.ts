// Random queries. Thresholds are values that the network really takes, so both verdicts and exact ties are common.
import fc from "fast-check";
import Fraction from "fraction.js";
import { sumAt, valuesAt } from "./evaluator.js";
import {
  AWKWARD,
  anyActivation,
  denseNetworks,
  FLOAT32S,
  INTEGERS,
  mostlyRelu,
  tangledNetworks,
  withPools,
} from "./networks.js";
import type { Atom, Condition, Exact, Input, Network, Query, Relation, Terms } from "./query.js";

/** The value of an input at a position from 0 to 4 along its range. */
function inputAt({ lower, upper }: Input, position: number): Fraction {
  const low = new Fraction(lower ?? new Fraction(upper ?? 2).sub(4));
  return low.add(new Fraction(upper ?? low.add(4)).sub(low).mul(position, 4));
}

/** All values of the network at the corners of its box, and at some other points. */
export function samplesOf(network: Network): Fraction[][] {
  const corners = Array.from({ length: 2 ** network.inputs.length }, (_, corner) =>
    network.inputs.map((input, index) => inputAt(input, 4 * ((corner >> index) & 1))),
  );
  const others = [312, 31, 93, 208, 436, 569].map((digits) =>
    network.inputs.map((input, index) => inputAt(input, Math.floor(digits / 5 ** index) % 5)),
  );
  return [...corners, ...others].map((inputs) => valuesAt(network, inputs));
}

/** The values of a sum at the samples, ascending. */
export function valuesOf(terms: Terms, samples: readonly Fraction[][]): Fraction[] {
  return samples.map((values) => sumAt(terms, values)).sort((a, b) => a.compare(b));
}

/** A condition that still waits for its network. */
type Draft<Result> = (samples: readonly Fraction[][]) => Result;

function atomDrafts(numbers: fc.Arbitrary<Exact>): fc.Arbitrary<Draft<Atom>> {
  return fc
    .tuple(
      fc.array(fc.tuple(fc.oneof(fc.nat(2), fc.nat(11)), numbers), { minLength: 1, maxLength: 3 }),
      fc.constantFrom<Relation>(">", "<", ">=", "<=", ">", "<", "=", "!="),
      fc.option(fc.nat(15), { freq: 2 }),
      fc.constantFrom("0", "0", "0", "0", "1", "-1", "0.1", `1/${10n ** 20n}`, `-1/${10n ** 20n}`),
    )
    .map(([picks, relation, rank, offset]) => (samples) => {
      const count = samples[0].length;
      const terms = picks.map(([back, weight]) => [count - 1 - (back % count), weight] as const);
      const values = valuesOf(terms, samples);
      // Without a rank, take the sample that is hardest to beat.
      const value = values[rank === null ? (relation[0] === "<" ? 0 : values.length - 1) : rank % values.length];
      return { terms, relation, threshold: value.add(offset).toFraction() };
    });
}

function conditionDrafts(numbers: fc.Arbitrary<Exact>, depth: number): fc.Arbitrary<Draft<Condition>> {
  if (depth === 0) return atomDrafts(numbers);
  const operands = fc.array(conditionDrafts(numbers, depth - 1), { minLength: 2, maxLength: 3 });
  const compound = fc
    .tuple(fc.constantFrom("and", "and", "or", "not"), operands)
    .map(([connective, drafts]): Draft<Condition> => {
      const used = connective === "not" ? drafts.slice(0, 1) : drafts;
      return (samples) => ({ connective, operands: used.map((draft) => draft(samples)) });
    });
  return fc.oneof(atomDrafts(numbers), compound, compound);
}

export function withConditions(networks: fc.Arbitrary<Network>, numbers: fc.Arbitrary<Exact>): fc.Arbitrary<Query> {
  return fc
    .tuple(networks, fc.oneof(...[1, 2, 3].map((depth) => conditionDrafts(numbers, depth))))
    .map(([network, draft]) => ({ ...network, unsafe: draft(samplesOf(network)) }));
}

/** Asks whether the last neuron can beat its best sample, by a share of the spread of all samples. */
export function withPeaks(networks: fc.Arbitrary<Network>, shares: readonly Exact[]): fc.Arbitrary<Query> {
  return fc
    .tuple(networks, fc.constantFrom(...shares), fc.constantFrom<Relation>(">", ">="))
    .map(([network, share, relation]) => {
      const terms: Terms = [[network.inputs.length + network.neurons.length - 1, "1"]];
      const values = valuesOf(terms, samplesOf(network));
      const best = values[values.length - 1];
      return {
        ...network,
        unsafe: { terms, relation, threshold: best.add(best.sub(values[0]).mul(share)).toFraction() },
      };
    });
}

const forBothWeights = <Value>(make: (numbers: fc.Arbitrary<Exact>) => fc.Arbitrary<Value>): fc.Arbitrary<Value> =>
  fc.oneof(make(INTEGERS), make(AWKWARD));

const layeredNetworks = (numbers: fc.Arbitrary<Exact>): fc.Arbitrary<Network> =>
  denseNetworks({ inputs: [2, 3], layers: [[3, 3], [6], [4, 4], [3, 3, 3]], numbers, activations: anyActivation });

export const smallNetworks: fc.Arbitrary<Network> = forBothWeights((numbers) =>
  fc.oneof(tangledNetworks(numbers), withPools(tangledNetworks(numbers)), layeredNetworks(numbers)),
);

/** Small enough for z3, and hard enough to need a search. */
export const peakQueries: fc.Arbitrary<Query> = withPeaks(forBothWeights(layeredNetworks), ["0", "1/100", "1/4"]);

export const smallQueries: fc.Arbitrary<Query> = fc.oneof(
  { weight: 2, arbitrary: forBothWeights((numbers) => withConditions(withPools(tangledNetworks(numbers)), numbers)) },
  { weight: 3, arbitrary: forBothWeights((numbers) => withConditions(tangledNetworks(numbers), numbers)) },
  { weight: 1, arbitrary: forBothWeights((numbers) => withConditions(layeredNetworks(numbers), numbers)) },
  { weight: 1, arbitrary: peakQueries },
);

const mediumNetworks: fc.Arbitrary<Network> = fc.oneof(
  ...[FLOAT32S, AWKWARD].flatMap((numbers) =>
    [fc.constant(["relu"] as const), mostlyRelu].map((activations) =>
      denseNetworks({
        inputs: [2, 4],
        layers: [[10, 10], [24], [12, 12, 12], [20, 20], [15, 15, 15, 15]],
        numbers,
        activations,
      }),
    ),
  ),
);

export const mediumQueries: fc.Arbitrary<Query> = fc.oneof(
  { weight: 3, arbitrary: withPeaks(mediumNetworks, ["1/1000", "1/20", "1/4"]) },
  { weight: 1, arbitrary: withConditions(mediumNetworks, INTEGERS) },
);
