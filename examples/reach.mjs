// Lists the affine pieces of |x - y| on a rectangle, and says on which of them it exceeds 1.5.
import { ProblemBuilder, reach } from "certiplex";

const builder = new ProblemBuilder();
const x = builder.input({ lower: 0, upper: 2 });
const y = builder.input({ lower: 0, upper: 1 });
const distance = builder.abs(x.sub(y));
builder.output(distance);
builder.assert(distance.gt(1.5));

const { status, sets } = await reach(builder.build(), {
  onSet: ({ basis, safe }) => console.log(`slopes (${basis[0].join(", ")}): ${safe ? "safe" : "unsafe"}`),
});
console.log(`${status}: ${sets} sets`);
