// Element-wise arithmetic with broadcasting.
import { Rational } from "../../../numbers/rational.js";
import type { Work } from "../../../problem/work.js";
import { InputError } from "../../input-error.js";
import { tabulate } from "../../pace.js";
import { broadcastShapes, formatShape, type Shape } from "../../shape.js";
import { addEntries } from "../../symbolic/combine.js";
import { constantElement } from "../../symbolic/element.js";
import { constantOf, type Entry, times } from "../../symbolic/entry.js";
import { type Call, MANY, type Operator, type OperatorTable } from "../operator.js";
import { broadcastEntries, entriesOf, type Tensor } from "../tensor.js";

/** Before opset 7 only the second operand stretches, and `axis` says where its dimensions begin. */
export const LEGACY_BROADCAST: readonly string[] = ["broadcast", "axis"];
const FIRST_NUMPY_OPSET = 7;

function alignSecond(call: Call): Tensor {
  const second = call.input(1);
  const axis = call.integer("axis");
  if (axis === undefined) return second;
  call.requireBefore(["axis"], FIRST_NUMPY_OPSET);
  const trailing = call.input(0).shape.length - axis - second.shape.length;
  if (axis < 0 || trailing < 0)
    throw new InputError(`the shape ${formatShape(second.shape)} does not fit at axis ${axis}`);
  return { ...second, shape: [...second.shape, ...new Array<number>(trailing).fill(1)] };
}

function* operands(call: Call): Work<[Shape, readonly Entry[], readonly Entry[]]> {
  const first = call.input(0);
  const second = alignSecond(call);
  const shape = broadcastShapes(first.shape, second.shape);
  return [shape, yield* broadcastEntries(first, shape), yield* broadcastEntries(second, shape)];
}

function negated(entries: readonly Entry[]): Work<Entry[]> {
  return tabulate(entries.length, (index) => times(entries[index], Rational.MINUS_ONE));
}

/** The first input minus the second. */
export function* difference(call: Call): Work<[Shape, Entry[]]> {
  const [shape, left, right] = yield* operands(call);
  return [shape, yield* addEntries(call.neurons, left, yield* negated(right))];
}

function* subtract(call: Call): Work<Tensor[]> {
  return call.result(...(yield* difference(call)));
}

function* add(call: Call): Work<Tensor[]> {
  const [shape, left, right] = yield* operands(call);
  if (call.perturbation) yield* call.perturbation.sum(call.node, [call.input(0), alignSecond(call)], shape);
  return call.result(shape, yield* addEntries(call.neurons, left, right));
}

function* sum(call: Call): Work<Tensor[]> {
  const [first, ...others] = call.allInputs();
  const shape = others.map((tensor) => tensor.shape).reduce(broadcastShapes, first.shape);
  let total = yield* broadcastEntries(first, shape);
  for (const other of others) total = yield* addEntries(call.neurons, total, yield* broadcastEntries(other, shape));
  return call.result(shape, total);
}

function* negate(call: Call): Work<Tensor[]> {
  return call.result(call.input(0).shape, yield* negated(yield* entriesOf(call.input(0))));
}

function product(a: Entry, b: Entry): Entry {
  const [left, right] = [constantOf(a), constantOf(b)];
  if (right) return times(a, right);
  if (left) return times(b, left);
  throw new InputError("both factors depend on the input, so the product is not linear");
}

/** A quotient of integers is cut towards 0. */
function quotient(a: Entry, b: Entry, ofIntegers: boolean): Entry {
  const [dividend, divisor] = [constantOf(a), constantOf(b)];
  if (!divisor) throw new InputError("the divisor depends on the input, so the quotient is not linear");
  if (divisor.isZero()) throw new InputError("division by zero");
  if (!ofIntegers || !dividend) return times(a, Rational.ONE.div(divisor));
  const { n, d } = dividend.div(divisor);
  return constantElement(Rational.of(n / d));
}

function* pairwise(call: Call, combine: (a: Entry, b: Entry, ofIntegers: boolean) => Entry): Work<Tensor[]> {
  const [shape, left, right] = yield* operands(call);
  const ofIntegers = call.input(0).type.range !== undefined;
  return call.result(shape, yield* tabulate(left.length, (index) => combine(left[index], right[index], ofIntegers)));
}

const binary = (run: Operator["run"]): Operator => ({ inputs: [2, 2], attributes: LEGACY_BROADCAST, run });

export const ARITHMETIC: OperatorTable = {
  Add: binary(add),
  Div: binary((call) => pairwise(call, quotient)),
  Mul: binary((call) => pairwise(call, product)),
  Neg: { inputs: [1, 1], attributes: [], run: negate },
  Sub: binary(subtract),
  Sum: { inputs: [1, MANY], attributes: [], run: sum },
};
