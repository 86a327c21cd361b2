// Element-wise arithmetic with broadcasting.
import { Rational } from "../../../numbers/rational.js";
import type { Work } from "../../../problem/work.js";
import { InputError } from "../../input-error.js";
import { tabulate } from "../../pace.js";
import { broadcastShapes, formatShape, type Shape } from "../../shape.js";
import { type Element, scaled } from "../../symbolic/element.js";
import { add } from "../../symbolic/sum.js";
import type { Call, OperatorTable } from "../operator.js";
import { broadcastElements, symbolic, type Tensor } from "../tensor.js";

/** Before opset 7 only the second operand stretches, and `axis` says where its dimensions begin. */
const LEGACY_BROADCAST = ["broadcast", "axis"];
const FIRST_NUMPY_OPSET = 7;

function alignSecond(call: Call): Tensor {
  const second = call.input(1);
  const axis = call.integer("axis");
  if (axis === undefined) return second;
  if (call.opset >= FIRST_NUMPY_OPSET)
    throw new InputError(`the attribute "axis" does not exist in opset ${call.opset}`);
  const trailing = call.input(0).shape.length - axis - second.shape.length;
  if (axis < 0 || trailing < 0)
    throw new InputError(`the shape ${formatShape(second.shape)} does not fit at axis ${axis}`);
  return { ...second, shape: [...second.shape, ...new Array<number>(trailing).fill(1)] };
}

function* operands(call: Call): Work<[Shape, readonly Element[], readonly Element[]]> {
  const first = call.input(0);
  const second = alignSecond(call);
  const shape = broadcastShapes(first.shape, second.shape);
  return [shape, yield* broadcastElements(first, shape), yield* broadcastElements(second, shape)];
}

function* sum(call: Call, factor: Rational): Work<Tensor[]> {
  const [shape, left, right] = yield* operands(call);
  const addends = yield* tabulate(right.length, (index) => scaled(right[index], factor));
  return [symbolic(shape, yield* add(call.definer, left, addends))];
}

export const ARITHMETIC: OperatorTable = {
  Add: { inputs: [2, 2], attributes: LEGACY_BROADCAST, run: (call) => sum(call, Rational.ONE) },
  Sub: { inputs: [2, 2], attributes: LEGACY_BROADCAST, run: (call) => sum(call, Rational.MINUS_ONE) },
};
