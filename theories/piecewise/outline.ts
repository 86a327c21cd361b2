// An activation in floats: the corners of its graph over a range, and a table to evaluate it.
import type { Exact } from "../../src/certificate/steps.js";
import { approximate, roundDown, roundUp } from "../../src/numbers/binary64.js";
import { type Activation, lineAt } from "../../src/problem/activation.js";
import type { Bound } from "../../src/search/bound.js";
import { Phases } from "./phases.js";

export interface FloatPiece {
  readonly slope: number;
  readonly exactSlope: Exact;
  readonly intercept: number;
  /** Where it ends, about, and by how much the activation jumps there. */
  readonly end: number;
  readonly jump: number;
  readonly continues: boolean;
}

export function maxCorners(activation: Activation): number {
  return 2 * activation.pieces.length;
}

export class Outline {
  private static readonly known = new WeakMap<Activation, Outline>();
  readonly phases: Phases;
  readonly pieces: readonly FloatPiece[];

  private constructor(activation: Activation) {
    this.phases = Phases.of(activation);
    this.pieces = activation.pieces.map((piece, index): FloatPiece => {
      const { slope, intercept, upper } = piece;
      const jump = upper && lineAt(activation.pieces[index + 1], upper.value).sub(lineAt(piece, upper.value));
      return {
        slope: approximate(slope),
        exactSlope: roundDown(slope) === roundUp(slope) ? roundDown(slope) : slope,
        intercept: approximate(intercept),
        end: upper ? approximate(upper.value) : Number.POSITIVE_INFINITY,
        jump: jump ? approximate(jump) : 0,
        continues: jump?.isZero() ?? false,
      };
    });
  }

  static of(activation: Activation): Outline {
    const outline = Outline.known.get(activation) ?? new Outline(activation);
    Outline.known.set(activation, outline);
    return outline;
  }

  valueAt(z: number): number {
    let index = 0;
    while (z > this.pieces[index].end) index++;
    return this.pieces[index].slope * z + this.pieces[index].intercept;
  }

  /** The piece that gives the activation between two bounds, if one does. */
  fixedPiece(lower: Bound, upper: Bound): FloatPiece | undefined {
    const first = this.phases.first(lower);
    return this.phases.last(upper, first) === first ? this.pieces[first] : undefined;
  }

  /**
   * Writes (source, value) pairs, ascending, whose hull holds the graph between two bounds up to a few roundings of
   * `magnitude`. Returns their number.
   */
  corners(lower: Bound, upper: Bound, out: Float64Array, at: number): number {
    const first = this.phases.first(lower);
    const last = this.phases.last(upper, first);
    let next = at;
    let start = lower.outerValue;
    for (let index = first; index <= last; index++) {
      const { slope, intercept, end } = this.pieces[index];
      if (index === first || !this.pieces[index - 1].continues) {
        out[next++] = start;
        out[next++] = slope * start + intercept;
      }
      start = index === last ? upper.outerValue : end;
      out[next++] = start;
      out[next++] = slope * start + intercept;
    }
    return (next - at) >> 1;
  }

  /** A bound on the terms of the activation between two bounds, whose absolute values are at most `reach`. */
  magnitude(lower: Bound, upper: Bound, reach: number): number {
    const first = this.phases.first(lower);
    const open = this.pieces.slice(first, this.phases.last(upper, first) + 1);
    return open.reduce(
      (most, { slope, intercept }) => Math.max(most, Math.abs(slope) * reach + Math.abs(intercept)),
      0,
    );
  }
}

/** The kernel's table for an activation; kernel/layout.ts gives its fields. */
export function pieceTable(activation: Activation): number[] {
  return Outline.of(activation).pieces.flatMap(({ slope, intercept, end, jump }, index) => {
    const isOpen = activation.pieces[index].upper?.strict;
    return [isOpen ? end - Math.abs(end) * Number.EPSILON - Number.MIN_VALUE : end, slope, intercept, jump];
  });
}
