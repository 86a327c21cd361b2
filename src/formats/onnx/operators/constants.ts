import type { Work } from "../../../problem/work.js";
import { InputError } from "../../input-error.js";
import type { Call, OperatorTable } from "../operator.js";
import { decodeTensor } from "../stored-tensor.js";
import type { Tensor } from "../tensor.js";

function* constant(call: Call): Work<Tensor[]> {
  if (call.attributeCount !== 1) throw new InputError(`expected one attribute, got ${call.attributeCount}`);
  const stored = call.tensor("value");
  if (stored) return [yield* decodeTensor(stored)];
  const floats = call.float("value_float") ?? call.floats("value_floats");
  const value = floats ?? call.integer("value_int") ?? call.integers("value_ints");
  if (value === undefined) throw new InputError("the constant has no value");
  const isInteger = floats === undefined;
  if (typeof value === "number") return [{ kind: "constant", shape: [], isInteger, values: Float64Array.of(value) }];
  return [{ kind: "constant", shape: [value.length], isInteger, values: Float64Array.from(value) }];
}

export const CONSTANTS: OperatorTable = {
  Constant: {
    inputs: [0, 0],
    attributes: ["value", "value_float", "value_floats", "value_int", "value_ints"],
    run: constant,
  },
};
