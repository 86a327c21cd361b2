// Operators that change a shape and leave the row-major order alone.
import type { Work } from "../../../problem/work.js";
import { InputError } from "../../input-error.js";
import { formatShape, sizeOf } from "../../shape.js";
import type { Call, OperatorTable } from "../operator.js";
import { integersOf, type Tensor } from "../tensor.js";

// biome-ignore lint/correctness/useYield: every operator is Work, and this one has nothing to wait for
function* flatten(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const axis = call.integer("axis") ?? 1;
  if (Math.abs(axis) > input.shape.length)
    throw new InputError(`the shape ${formatShape(input.shape)} has no axis ${axis}`);
  return [{ ...input, shape: [sizeOf(input.shape.slice(0, axis)), sizeOf(input.shape.slice(axis))] }];
}

function* reshape(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const size = sizeOf(input.shape);
  const wanted = yield* integersOf(call.input(1));
  const copiesZeros = !call.flag("allowzero");
  const shape = wanted.map((dimension, axis) => (dimension === 0 && copiesZeros ? input.shape[axis] : dimension));
  const inferred = shape.indexOf(-1);
  if (inferred >= 0) shape[inferred] = size / sizeOf(shape.filter((_, axis) => axis !== inferred));
  const isValid = shape.every((dimension) => Number.isSafeInteger(dimension) && dimension >= 0);
  if (!isValid || sizeOf(shape) !== size) {
    throw new InputError(`cannot reshape ${formatShape(input.shape)} to ${formatShape(wanted)}`);
  }
  return [{ ...input, shape }];
}

export const RESHAPES: OperatorTable = {
  Flatten: { inputs: [1, 1], attributes: ["axis"], run: flatten },
  Reshape: { inputs: [2, 2], attributes: ["allowzero"], run: reshape },
};
