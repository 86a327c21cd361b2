// Asks how coarsely a network's weights may be rounded before a property fails.
import { evaluate, ProblemBuilder, verify } from "certiplex";

/** Can |x - y|, made of two ReLUs, exceed 1.25 on the unit square if each weight is off by up to `error`? */
function distanceExceeds(error) {
  const about = (weight) => ({ lower: weight - error, upper: weight + error });
  const builder = new ProblemBuilder();
  const inputs = builder.inputs(2, { lower: 0, upper: 1 });
  const hidden = builder.relu(builder.dense(inputs, [[1, -1].map(about), [-1, 1].map(about)]));
  const [distance] = builder.dense(hidden, [[1, 1].map(about)]);
  builder.output(distance);
  builder.assert(distance.gt(1.25));
  return builder.build();
}

console.log(`error 1/16: ${(await verify(distanceExceeds(1 / 16), { certify: true })).verdict}`);

const coarse = distanceExceeds(1 / 4);
const { verdict, witness } = await verify(coarse);
console.log(`error 1/4: ${verdict} at (${witness.inputs.join(", ")})`);
for (const { tensor, index, value } of witness.weights) console.log(`  ${tensor}[${index}] = ${value}`);
console.log(`replayed: ${evaluate(coarse, witness.inputs, witness.weights).satisfied}`);
