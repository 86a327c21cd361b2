// Appends affine variables to a problem. They name sums and constrain nothing, so the verdict stays the same.
import { type LinearForm, packRows } from "./affine.js";
import { type Block, Problem } from "./problem.js";

/**
 * Form i defines variable `problem.size + i`, and may use every variable before that one. Selectors then come after
 * the new variables. Throws a RangeError for any other variable.
 */
export function extendProblem(problem: Problem, forms: readonly LinearForm[]): Problem {
  if (forms.length === 0) return problem;
  const blocks: Block[] = [...problem.blocks];
  let first = problem.size;
  let pending: LinearForm[] = [];
  const endBlock = (): void => {
    blocks.push({ kind: "affine", first, count: pending.length, rows: packRows(pending) });
    first += pending.length;
    pending = [];
  };
  for (const form of forms) {
    const terms = [...form.terms];
    for (const [variable] of terms) {
      if (!Number.isInteger(variable) || variable < 0 || variable >= first + pending.length) {
        throw new RangeError(`variable ${variable} is not defined yet`);
      }
    }
    // The variables of one block must not depend on each other.
    if (terms.some(([variable]) => variable >= first)) endBlock();
    pending.push({ terms, constant: form.constant });
  }
  endBlock();
  return new Problem(blocks, problem.formula, problem.inputs, problem.outputs);
}
