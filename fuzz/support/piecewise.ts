// Random user-defined activations. The parameters are the slope and the intercept of the first piece, and then four
// for each further piece: where it starts, 1 if it owns that point and otherwise 0, its slope and its intercept.
import fc from "fast-check";
import Fraction from "fraction.js";
import type { PiecewiseLinear } from "../../src/api/piecewise.js";

const PLACES = ["-2", "-1", "-1/3", "0", "1/10", "1", "2"];
const slopes = fc.constantFrom("0", "1", "-1", "0", "2", "1/3", "-3");
const heights = fc.constantFrom("0", "1", "-1", "2", "0.1");

const joints = fc.record({
  kind: fc.constantFrom("jump", "point", "bend"),
  owns: fc.constantFrom("0", "1"),
  slope: slopes,
  intercept: heights,
  atPoint: heights,
});

export const piecewiseParameters: fc.Arbitrary<string[]> = fc
  .tuple(slopes, heights, fc.subarray(PLACES, { maxLength: 3 }), fc.tuple(joints, joints, joints))
  .map(([firstSlope, firstIntercept, places, drawn]) => {
    const parameters: string[] = [firstSlope, firstIntercept];
    places.forEach((at, index) => {
      const { kind, owns, slope, intercept, atPoint } = drawn[index];
      const [lastSlope, lastIntercept] = parameters.slice(-2);
      const continuous = new Fraction(lastSlope).sub(slope).mul(at).add(lastIntercept).toFraction();
      if (kind === "point") parameters.push(at, "1", "0", atPoint, at, "0", slope, intercept);
      else parameters.push(at, owns, slope, kind === "bend" ? continuous : intercept);
    });
    return parameters;
  });

function laterPieces<Value>(parameters: readonly Value[]): Value[][] {
  return Array.from({ length: (parameters.length - 2) / 4 }, (_, index) =>
    parameters.slice(2 + 4 * index, 6 + 4 * index),
  );
}

export function piecewiseShape(parameters: string[]): PiecewiseLinear {
  const later = laterPieces(parameters);
  return {
    breakpoints: later.map(([at, owns]) => ({ at, owner: owns === "1" ? "right" : "left" })),
    pieces: [parameters, ...later.map((piece) => piece.slice(2))].map(([slope, intercept]) => ({ slope, intercept })),
  };
}

export function piecewiseValue(z: Fraction, parameters: Fraction[]): Fraction {
  return laterPieces(parameters).reduce(
    (before, [at, owns, slope, intercept]) =>
      (owns.equals(1) ? z.gte(at) : z.gt(at)) ? z.mul(slope).add(intercept) : before,
    z.mul(parameters[0]).add(parameters[1]),
  );
}

export function piecewiseSmt(z: string, parameters: string[]): string {
  const line = (slope: string, intercept: string): string => `(+ (* ${slope} ${z}) ${intercept})`;
  return laterPieces(parameters).reduce(
    (before, [at, owns, slope, intercept]) =>
      `(ite (ite (= ${owns} 1.0) (>= ${z} ${at}) (> ${z} ${at})) ${line(slope, intercept)} ${before})`,
    line(parameters[0], parameters[1]),
  );
}
