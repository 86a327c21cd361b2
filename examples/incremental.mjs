// Finds by bisection the distance from which a controller never brakes hard. Each query starts from the earlier ones.
import { check, IncrementalSolver, ProblemBuilder } from "certiplex";

const builder = new ProblemBuilder();
const state = builder.inputs(2, { lower: 0, upper: 1 });
const hidden = builder.relu(
  builder.dense(
    state,
    [
      [-2, 1],
      [-1, 0.5],
    ],
    [0.5, 0.25],
  ),
);
builder.output(builder.dense(hidden, [[1, -0.5]]));

const solver = new IncrementalSolver(builder.build(), { proofs: true });
const [distance] = solver.inputs;
const [force] = solver.outputs;
solver.assert(force.ge("0.9"));

let [unsafe, safe] = [0, 1];
while (safe - unsafe > 0.01) {
  const middle = (unsafe + safe) / 2;
  const { verdict } = await solver.solve({ assumptions: [distance.ge(middle)] });
  if (verdict === "unsat") safe = middle;
  else unsafe = middle;
}
console.log(`the force stays below 0.9 from a distance of ${safe} on`);

const certificate = [];
const { problem } = await solver.solve({
  assumptions: [distance.ge(safe)],
  onProof: (chunk) => certificate.push(chunk),
});
console.log(`certificate: ${(await check(problem, certificate)).status}`);
