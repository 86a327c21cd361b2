import { ProblemBuilder } from "../../src/api/builder.js";
import { or } from "../../src/api/condition.js";
import { unseal } from "../../src/api/opaque.js";

export const evenWeights = (count) => Array.from({ length: count }, (_, at) => 2 * (1009 + ((at * at * 7919) % 997)));

/** Can some of these even weights add up to the target? Relaxations cannot tell, so the search must branch. */
export function subsetSum(count, target = 2 * Math.round(evenWeights(count).reduce((a, b) => a + b) / 4) + 1) {
  const builder = new ProblemBuilder();
  const bits = builder.inputs(count, { lower: 0, upper: 1 });
  for (const bit of bits) builder.assert(or(bit.le(0), bit.ge(1)));
  builder.assert(builder.dense(bits, [evenWeights(count)])[0].eq(target));
  return unseal(builder.build());
}
