import type Fraction from "fraction.js";
import { type Numeric, toFraction, toRational } from "../numbers/numeric.js";
import type { Rational } from "../numbers/rational.js";
import { evaluate as evaluateVariables, satisfies } from "../problem/evaluate.js";
import { finish } from "../problem/work.js";
import { type Problem, unseal } from "./opaque.js";

export interface Evaluation {
  readonly outputs: readonly Fraction[];
  /** Whether the point meets every assertion, the bounds of the inputs included, and so is a witness. */
  readonly satisfied: boolean;
}

/** Runs the network on one point, exactly. Throws a RangeError unless there is one number for each input. */
export function evaluate(problem: Problem, inputs: ArrayLike<Numeric>): Evaluation {
  const open = unseal(problem);
  if (inputs.length !== open.inputs.length) {
    throw new RangeError(`expected ${open.inputs.length} inputs, got ${inputs.length}`);
  }
  const given = new Map(open.inputs.map((variable, index) => [variable, toRational(inputs[index])]));
  const point = open.freeVariables.map((variable): Rational => {
    const value = given.get(variable);
    if (!value) throw new RangeError("the inputs alone do not determine this problem's variables");
    return value;
  });
  const values = finish(evaluateVariables(open, point));
  return { outputs: open.outputs.map((variable) => toFraction(values[variable])), satisfied: satisfies(open, values) };
}
