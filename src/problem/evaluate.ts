// Exact evaluation: what it means for a point to be a witness.
import { lcm } from "../numbers/integers.js";
import { Rational } from "../numbers/rational.js";
import { applyActivation } from "./activation.js";
import { type IntegerRow, integerRow } from "./affine.js";
import { isSatisfied } from "./formula.js";
import { holdsAt } from "./literal.js";
import type { Problem } from "./problem.js";
import type { Work } from "./work.js";

function evaluateRow({ columns, weights, scale, bias }: IntegerRow, values: readonly Rational[]): Rational {
  let sum = 0n;
  let denominator = 1n;
  for (let index = 0; index < columns.length; index++) {
    const { n, d } = values[columns[index]];
    if (n === 0n) continue;
    if (d !== denominator && denominator % d !== 0n) {
      const common = lcm(denominator, d);
      sum *= common / denominator;
      denominator = common;
    }
    sum += weights[index] * (d === denominator ? n : n * (denominator / d));
  }
  return Rational.of(sum, denominator).mul(scale).add(bias);
}

/** The value of every variable, from one value for each free variable. */
export function* evaluate(problem: Problem, point: readonly Rational[]): Work<Rational[]> {
  if (point.length !== problem.freeVariables.length) {
    throw new RangeError(`expected ${problem.freeVariables.length} values, got ${point.length}`);
  }
  const values: Rational[] = [];
  let used = 0;
  for (const block of problem.blocks) {
    for (let index = 0; index < block.count; index++) {
      if (block.kind === "free") values.push(point[used++]);
      else if (block.kind === "affine") values.push(evaluateRow(integerRow(block.rows, index), values));
      else values.push(applyActivation(block.activation, values[block.sources[index]]));
      if (index % 64 === 0) yield;
    }
  }
  return values;
}

export function satisfies(problem: Problem, values: readonly Rational[]): boolean {
  return isSatisfied(problem.formula, (literal) => holdsAt(literal, values[literal.variable]));
}
