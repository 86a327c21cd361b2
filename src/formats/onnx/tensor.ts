// The values that flow along a graph's edges.
import { approximate, fromDouble } from "../../numbers/binary64.js";
import type { Work } from "../../problem/work.js";
import { InputError } from "../input-error.js";
import { tabulate, WEIGHTS_PER_SLICE } from "../pace.js";
import { boundedSize, broadcastIndex, type Shape } from "../shape.js";
import { constantElement, type Element } from "../symbolic/element.js";

/** Numbers from the file, at most moved about. They may be NaN or infinite, or rounded integers past 2^53. */
export interface ConstantTensor {
  readonly kind: "constant";
  readonly shape: Shape;
  readonly isInteger: boolean;
  readonly values: Float64Array;
}

/** Anything computed, exactly. Arithmetic on constants lands here too, since doubles would round it. */
export interface SymbolicTensor {
  readonly kind: "symbolic";
  readonly shape: Shape;
  readonly elements: readonly Element[];
}

export type Tensor = ConstantTensor | SymbolicTensor;

export function symbolic(shape: Shape, elements: readonly Element[]): SymbolicTensor {
  return { kind: "symbolic", shape, elements };
}

export function isConstant(tensor: Tensor): boolean {
  return tensor.kind === "constant" || tensor.elements.every(({ base }) => base === undefined);
}

function requireWithin(values: Float64Array, from: number, to: number, limit: number): void {
  for (let index = from; index < to; index++) {
    if (Math.abs(values[index]) <= limit) continue;
    const fault = Number.isFinite(values[index]) ? "an integer past 2^53" : values[index];
    throw new InputError(`expected finite, exact numbers, but element ${index} of a constant is ${fault}`);
  }
}

/** The values of a constant tensor as doubles that are finite and exact. */
export function* weightsOf(tensor: Tensor): Work<Float64Array> {
  if (tensor.kind === "constant") {
    const { values, isInteger } = tensor;
    const limit = isInteger ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
    for (let from = 0; from < values.length; from += WEIGHTS_PER_SLICE) {
      requireWithin(values, from, Math.min(values.length, from + WEIGHTS_PER_SLICE), limit);
      yield;
    }
    return values;
  }
  const values = yield* tabulate(tensor.elements.length, (index) => {
    const { base, bias } = tensor.elements[index];
    if (base !== undefined) throw new InputError("expected a constant, got a tensor that depends on the input");
    const value = approximate(bias);
    if (Number.isFinite(value) && fromDouble(value).equals(bias)) return value;
    throw new InputError("a weight computed in the graph is not exactly a float64, which is not supported");
  });
  return Float64Array.from(values);
}

/** The values of a constant tensor that holds sizes, axes or indices. */
export function* integersOf(tensor: Tensor): Work<number[]> {
  boundedSize(tensor.shape);
  const values = Array.from(tensor.kind === "constant" ? tensor.values : yield* weightsOf(tensor));
  const stray = values.find((value) => !Number.isInteger(value));
  if (stray !== undefined) throw new InputError(`expected integers, got ${stray}`);
  return values;
}

export function* elementsOf(tensor: Tensor): Work<readonly Element[]> {
  if (tensor.kind === "symbolic") return tensor.elements;
  const size = boundedSize(tensor.shape);
  const values = yield* weightsOf(tensor);
  return yield* tabulate(size, (index) => constantElement(fromDouble(values[index])));
}

/** The tensor's elements, stretched over a shape. */
export function* broadcastElements(tensor: Tensor, shape: Shape): Work<readonly Element[]> {
  const sourceOf = broadcastIndex(tensor.shape, shape);
  const elements = yield* elementsOf(tensor);
  const size = boundedSize(shape);
  return size === elements.length ? elements : yield* tabulate(size, (index) => elements[sourceOf(index)]);
}
