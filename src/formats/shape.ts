// Shapes of row-major tensors.
import { InputError } from "./input-error.js";

export type Shape = readonly number[];

/** The most elements of a tensor that a network computes. Weights may be larger. */
export const MAX_ELEMENTS = 2 ** 22;

export const MAX_RANK = 32;

export function sizeOf(shape: Shape): number {
  return shape.reduce((size, dimension) => size * dimension, 1);
}

export function formatShape(shape: Shape): string {
  return `[${shape.slice(0, MAX_RANK).join(", ")}${shape.length > MAX_RANK ? ", ..." : ""}]`;
}

export function requireRank(rank: number): void {
  if (rank > MAX_RANK) throw new InputError(`a tensor of rank ${rank} exceeds the limit of ${MAX_RANK} axes`);
}

/** The size of a tensor that is about to be computed. */
export function boundedSize(shape: Shape): number {
  // An empty tensor counts too, since loops run over its other dimensions.
  if (sizeOf(shape.filter((dimension) => dimension > 0)) > MAX_ELEMENTS) {
    throw new InputError(`a tensor of shape ${formatShape(shape)} exceeds the limit of ${MAX_ELEMENTS} elements`);
  }
  return sizeOf(shape);
}

/** The shape to which NumPy's rule stretches both. */
export function broadcastShapes(a: Shape, b: Shape): Shape {
  const rank = Math.max(a.length, b.length);
  return Array.from({ length: rank }, (_, axis) => {
    const left = a[axis - rank + a.length] ?? 1;
    const right = b[axis - rank + b.length] ?? 1;
    if (left === right || right === 1) return left;
    if (left === 1) return right;
    throw new InputError(`the shapes ${formatShape(a)} and ${formatShape(b)} do not broadcast`);
  });
}

/** Maps a flat index of shape `to` to the flat index of shape `from` that is stretched over it. */
export function broadcastIndex(from: Shape, to: Shape): (index: number) => number {
  const extra = to.length - from.length;
  if (extra < 0 || from.some((dimension, axis) => dimension !== 1 && dimension !== to[axis + extra])) {
    throw new InputError(`the shape ${formatShape(from)} does not broadcast to ${formatShape(to)}`);
  }
  if (sizeOf(from) === sizeOf(to)) return (index) => index;
  return (index) => {
    let rest = index;
    let source = 0;
    let stride = 1;
    for (let axis = from.length - 1; axis >= 0; axis--) {
      const dimension = to[axis + extra];
      if (from[axis] !== 1) source += (rest % dimension) * stride;
      rest = Math.floor(rest / dimension);
      stride *= from[axis];
    }
    return source;
  };
}

/** How far apart neighbours along each axis lie. */
export function stridesOf(shape: Shape): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** An axis counted from 0, from one that may count from the end. */
export function axisIn(rank: number, axis: number): number {
  if (axis < -rank || axis >= rank) throw new InputError(`a tensor of rank ${rank} has no axis ${axis}`);
  return axis < 0 ? axis + rank : axis;
}

export function axesIn(rank: number, axes: readonly number[]): number[] {
  const counted = axes.map((axis) => axisIn(rank, axis));
  if (new Set(counted).size < counted.length) throw new InputError(`the axes ${formatShape(axes)} repeat`);
  return counted;
}

export function areEqualShapes(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((dimension, axis) => dimension === b[axis]);
}

export const withoutOnes = (shape: Shape): Shape => shape.filter((dimension) => dimension !== 1);

/**
 * Whether both shapes surely list the same elements in the same order: they differ only in dimensions of size 1, or one
 * is flat. Shapes such as [3, 8, 8] and [8, 8, 3] do not, though their sizes agree.
 */
export function listSameElements(a: Shape, b: Shape): boolean {
  const [left, right] = [withoutOnes(a), withoutOnes(b)];
  return areEqualShapes(left, right) || (sizeOf(a) === sizeOf(b) && Math.min(left.length, right.length) === 1);
}
