// Operators that pick, repeat and reorder entries.
import type { Work } from "../../../problem/work.js";
import { InputError } from "../../input-error.js";
import {
  areEqualShapes,
  axesIn,
  axisIn,
  boundedSize,
  broadcastShapes,
  formatShape,
  sizeOf,
  stridesOf,
} from "../../shape.js";
import { type Call, MANY, type OperatorTable, required } from "../operator.js";
import { chainTensors, type Offsets, ownOffsets, positions, select } from "../select.js";
import { integersOf, type Tensor } from "../tensor.js";

const lengthsOf = (axes: readonly Offsets[]): number[] => axes.map((offsets) => offsets.length);

function* transpose(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const rank = input.shape.length;
  const order = call.integers("perm") ?? positions(rank).reverse();
  if (
    !areEqualShapes(
      order.toSorted((a, b) => a - b),
      positions(rank),
    )
  ) {
    throw new InputError(`${formatShape(order)} does not permute the axes of ${formatShape(input.shape)}`);
  }
  const own = ownOffsets(input.shape);
  const axes = order.map((axis) => own[axis]);
  return [yield* select(input, lengthsOf(axes), axes)];
}

function* expand(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const wanted = yield* integersOf(call.input(1));
  if (wanted.some((size) => size < 0)) throw new InputError(`${formatShape(wanted)} is not a shape`);
  const shape = broadcastShapes(input.shape, wanted);
  boundedSize(shape);
  const own = ownOffsets(input.shape);
  const axes = shape.map((size, axis) => {
    const offsets = own[axis - shape.length + own.length];
    return offsets?.length === size ? offsets : new Array<number>(size).fill(0);
  });
  return [yield* select(input, shape, axes)];
}

function* gather(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const axis = axisIn(input.shape.length, call.integer("axis") ?? 0);
  const own = ownOffsets(input.shape);
  const size = input.shape[axis];
  const picked = (yield* integersOf(call.input(1))).map((index) => {
    if (index < -size || index >= size) throw new InputError(`an axis of size ${size} has no index ${index}`);
    return own[axis][index < 0 ? index + size : index];
  });
  return [yield* select(input, input.shape.toSpliced(axis, 1, ...call.input(1).shape), own.with(axis, picked))];
}

function sliceAxis(offsets: Offsets, start: number, end: number, step: number): Offsets {
  if (step === 0) throw new InputError("a step is 0");
  if (step < 0 && end >= 2 ** 31 - 1)
    throw new InputError("runtimes disagree on a negative step towards the largest integer");
  const last = step > 0 ? offsets.length : offsets.length - 1;
  const clamp = (index: number, least: number): number =>
    Math.min(last, Math.max(least, index < 0 ? index + offsets.length : index));
  const picked: number[] = [];
  const stop = clamp(end, step > 0 ? 0 : -1);
  for (let index = clamp(start, 0); step > 0 ? index < stop : index > stop; index += step) picked.push(offsets[index]);
  return picked;
}

function* slice(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const starts = required("starts", yield* call.movedIntegers("starts", 1, 10));
  const ends = required("ends", yield* call.movedIntegers("ends", 2, 10));
  const sliced = axesIn(input.shape.length, (yield* call.movedIntegers("axes", 3, 10)) ?? positions(starts.length));
  const steps = (yield* call.movedIntegers("steps", 4, 10)) ?? starts.map(() => 1);
  if ([ends, sliced, steps].some((list) => list.length !== starts.length)) {
    throw new InputError("expected equally many starts, ends, axes and steps");
  }
  const axes = ownOffsets(input.shape);
  for (const [index, axis] of sliced.entries())
    axes[axis] = sliceAxis(axes[axis], starts[index], ends[index], steps[index]);
  return [yield* select(input, lengthsOf(axes), axes)];
}

/** With `num_outputs` the last part may be smaller; without it the parts are equal. */
function evenParts(call: Call, size: number): number[] {
  const count = call.outputCount;
  const stated = call.integer("num_outputs");
  if ((stated ?? count) !== count)
    throw new InputError(`"num_outputs" is ${stated}, but the node has ${count} outputs`);
  const part = Math.ceil(size / count);
  const last = size - part * (count - 1);
  if (last !== part && (stated === undefined || last < 1))
    throw new InputError(`cannot split ${size} into ${count} parts`);
  return positions(count).map((index) => (index < count - 1 ? part : last));
}

function* split(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const axis = axisIn(input.shape.length, call.integer("axis") ?? 0);
  const size = input.shape[axis];
  const listed = yield* call.movedIntegers("split", 1, 13);
  if (listed && call.integer("num_outputs") !== undefined)
    throw new InputError('"split" and "num_outputs" exclude each other');
  const parts = listed ?? evenParts(call, size);
  if (
    parts.length !== call.outputCount ||
    parts.some((part) => part < 0) ||
    parts.reduce((a, b) => a + b, 0) !== size
  ) {
    throw new InputError(`cannot split ${size} into ${formatShape(parts)} for ${call.outputCount} outputs`);
  }
  const own = ownOffsets(input.shape);
  const outputs: Tensor[] = [];
  let start = 0;
  for (const part of parts) {
    outputs.push(
      yield* select(input, input.shape.with(axis, part), own.with(axis, own[axis].slice(start, start + part))),
    );
    start += part;
  }
  return outputs;
}

function* concat(call: Call): Work<Tensor[]> {
  const tensors = call.allInputs();
  const first = tensors[0].shape;
  const axis = axisIn(first.length, required("axis", call.integer("axis")));
  const stray = tensors.find(({ shape }) => !areEqualShapes(shape, first.with(axis, shape[axis])));
  if (stray)
    throw new InputError(`cannot join ${formatShape(first)} and ${formatShape(stray.shape)} along axis ${axis}`);
  const chained = yield* chainTensors(tensors);
  // Each tensor gives one run of consecutive entries to every index of the axes before this one.
  const inner = stridesOf(first)[axis];
  const runs: number[] = [];
  for (let outer = 0; outer < sizeOf(first.slice(0, axis)); outer++) {
    let start = 0;
    for (const { shape } of tensors) {
      for (let index = 0; index < shape[axis]; index++) runs.push(start + (outer * shape[axis] + index) * inner);
      start += sizeOf(shape);
    }
  }
  const length = tensors.reduce((total, { shape }) => total + shape[axis], 0);
  return [yield* select(chained, first.with(axis, length), [runs, positions(inner)])];
}

export const REARRANGEMENTS: OperatorTable = {
  Concat: { inputs: [1, MANY], attributes: ["axis"], passesIntegers: true, run: concat },
  Expand: { inputs: [2, 2], attributes: [], passesIntegers: true, run: expand },
  Gather: { inputs: [2, 2], attributes: ["axis"], passesIntegers: true, run: gather },
  Slice: { inputs: [1, 5], attributes: ["starts", "ends", "axes"], passesIntegers: true, run: slice },
  Split: { inputs: [1, 2], attributes: ["axis", "split", "num_outputs"], passesIntegers: true, run: split },
  Transpose: { inputs: [1, 1], attributes: ["perm"], passesIntegers: true, passesSoftmax: true, run: transpose },
};
