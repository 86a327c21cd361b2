// The problem as users see it: a value to pass on, whose representation may change.
import { Problem as OpenProblem } from "../problem/problem.js";

declare const brand: unique symbol;

/** A network together with an unsafe region. It is immutable, and comes from `ProblemBuilder` or `loadProblem`. */
export interface Problem {
  readonly [brand]: true;
}

/** @internal */
export function seal(problem: OpenProblem): Problem {
  return problem as unknown as Problem;
}

/** @internal */
export function unseal(problem: Problem): OpenProblem {
  if (problem instanceof OpenProblem) return problem;
  throw new TypeError("expected a problem, as made by ProblemBuilder.build or held in loadProblem's result");
}
