// Changes of type, and the rounding of constants.
import { approximate, fromDouble } from "../../../numbers/binary64.js";
import { floorDiv } from "../../../numbers/integers.js";
import { Rational } from "../../../numbers/rational.js";
import type { Work } from "../../../problem/work.js";
import { InputError } from "../../input-error.js";
import { tabulate } from "../../pace.js";
import { constantElement } from "../../symbolic/element.js";
import { BOOL, ELEMENT_TYPES, type ElementType, FLOAT32, isInRange } from "../element-type.js";
import { type Call, type OperatorTable, required } from "../operator.js";
import { entriesOf, hasSoftmax, isConstant, rationalsOf, type Tensor, weightsOf } from "../tensor.js";
import { testSigns } from "./conditions.js";

type Rounding = (value: Rational) => bigint;

export const floor: Rounding = ({ n, d }) => floorDiv(n, d);
export const ceiling: Rounding = ({ n, d }) => -floorDiv(-n, d);
const truncate: Rounding = ({ n, d }) => n / d;

/** A size such as 10 × 0.7 is 6 exactly and 7 in float32. Neither reading is safe, so it is refused. */
function* roundAll(call: Call, round: Rounding, type: ElementType): Work<Tensor[]> {
  const input = call.input(0);
  if (!isConstant(input)) throw new InputError("rounding a value that depends on the input is not supported");
  const values = yield* rationalsOf(input);
  const entries = yield* tabulate(values.length, (index) => {
    const exact = round(values[index]);
    const nearest = input.type === FLOAT32 ? Math.fround(approximate(values[index])) : approximate(values[index]);
    if (Number.isFinite(nearest) && round(fromDouble(nearest)) === exact) return constantElement(Rational.of(exact));
    throw new InputError(
      `element ${index} rounds to one integer in exact arithmetic and to another in ${input.type.name}`,
    );
  });
  return call.result(input.shape, entries, type);
}

/** Over the reals a cast to a float changes nothing. */
function* castToFloat(call: Call, type: ElementType): Work<Tensor[]> {
  const input = call.input(0);
  const from = input.type;
  if (from.range && input.kind === "constant") yield* weightsOf(input);
  if (!from.range && from !== type && from.width >= type.width) {
    call.note(`a Cast from ${from.name} to ${type.name} is read as exact, without rounding`);
  }
  return [{ ...input, type }];
}

function* cast(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const code = required("to", call.integer("to"));
  const type = ELEMENT_TYPES.get(code);
  if (!type) throw new InputError(`unsupported element type ${code}`);
  if (!type.range) return yield* castToFloat(call, type);
  if (hasSoftmax(input)) throw new InputError(`a Softmax cannot be cast to ${type.name}`);
  if (type === input.type || input.type === BOOL) return [{ ...input, type }];
  if (type === BOOL) {
    return call.result(input.shape, yield* testSigns(call, yield* entriesOf(input), (sign) => sign !== 0), BOOL);
  }
  if (input.kind === "constant" && input.values.every((value) => isInRange(type, value))) return [{ ...input, type }];
  return yield* roundAll(call, truncate, type);
}

export const CASTS: OperatorTable = {
  // `saturate` and `round_mode` concern 8-bit floats only.
  Cast: {
    inputs: [1, 1],
    attributes: ["to", "saturate", "round_mode"],
    passesIntegers: true,
    passesSoftmax: true,
    run: cast,
  },
  Ceil: { inputs: [1, 1], attributes: [], run: (call) => roundAll(call, ceiling, call.input(0).type) },
  Floor: { inputs: [1, 1], attributes: [], run: (call) => roundAll(call, floor, call.input(0).type) },
};
