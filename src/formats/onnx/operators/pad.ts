import type { Work } from "../../../problem/work.js";
import { InputError } from "../../input-error.js";
import { axesIn, boundedSize, formatShape } from "../../shape.js";
import { type Call, type OperatorTable, required } from "../operator.js";
import { chainTensors, type Offsets, ownOffsets, positions, select } from "../select.js";
import { constant, integersOf, type Tensor } from "../tensor.js";

const MODES = ["constant", "edge", "reflect", "wrap"] as const;
type Mode = (typeof MODES)[number];

/** Negative whatever the other axes add, so `select` takes the last entry, where the constant is put. */
const FILL = Number.NEGATIVE_INFINITY;

function sourceOf(mode: Mode, position: number, size: number): number {
  if (mode === "edge") return Math.max(0, Math.min(size - 1, position));
  if (mode === "wrap") return ((position % size) + size) % size;
  if (mode === "reflect") return position < size ? Math.abs(position) : 2 * (size - 1) - position;
  return position;
}

function padAxis(mode: Mode, offsets: Offsets, before: number, after: number): Offsets {
  const size = offsets.length;
  const cropped = Math.max(0, -before) + Math.max(0, -after);
  const widest = Math.max(before, after);
  const isDefined = mode === "constant" || widest <= 0 || (cropped === 0 && size > (mode === "reflect" ? widest : 0));
  if (cropped > size || !isDefined) {
    throw new InputError(`cannot pad an axis of size ${size} by ${before} and ${after} in the mode ${mode}`);
  }
  return positions(boundedSize([before + size + after])).map(
    (index) => offsets[sourceOf(mode, index - before, size)] ?? FILL,
  );
}

function* pad(call: Call): Work<Tensor[]> {
  const input = call.input(0);
  const mode = call.option("mode", MODES);
  const pads = required("pads", yield* call.movedIntegers("pads", 1, 11));
  call.requireBefore(["value"], 11);
  const listed = call.optionalInput(3);
  const padded = listed ? axesIn(input.shape.length, yield* integersOf(listed)) : positions(input.shape.length);
  if (pads.length !== 2 * padded.length)
    throw new InputError(`expected ${2 * padded.length} pads, got ${formatShape(pads)}`);
  const axes = ownOffsets(input.shape);
  for (const [index, axis] of padded.entries())
    axes[axis] = padAxis(mode, axes[axis], pads[index], pads[padded.length + index]);
  const shape = axes.map((offsets) => offsets.length);
  if (!axes.some((offsets) => offsets.includes(FILL))) return [yield* select(input, shape, axes)];
  const filler = call.scalarInput(2) ?? constant([], [call.float("value") ?? 0], input.type);
  return [yield* select(yield* chainTensors([input, filler]), shape, axes)];
}

export const PADDING: OperatorTable = {
  Pad: { inputs: [1, 4], attributes: ["mode", "pads", "value"], passesIntegers: true, run: pad },
};
