// z3 through SMT-LIB text.
import Fraction from "fraction.js";
import { afterAll } from "vitest";
import { init, killThreads, Z3_error_code, Z3_lbool } from "z3-solver";

const { Z3, em } = await init();
const context = Z3.mk_context_rc(Z3.mk_config());
afterAll(() => killThreads(em));

export function real(value: { toString(): string }): string {
  const { s, n, d } = new Fraction(`${value}`);
  return s < 0n ? `(- (/ ${n}.0 ${d}.0))` : `(/ ${n}.0 ${d}.0)`;
}

/** Whether the assertions, over the reals v0, v1, …, have a solution. Calls must not overlap. */
export async function z3Check(variableCount: number, assertions: readonly string[]): Promise<"sat" | "unsat"> {
  const declarations = Array.from({ length: variableCount }, (_, index) => `(declare-const v${index} Real)`);
  const solver = Z3.mk_simple_solver(context);
  Z3.solver_inc_ref(context, solver);
  try {
    // Not `eval_smtlib2_string`, which now and then reads damaged text on its other thread.
    Z3.solver_from_string(
      context,
      solver,
      [...declarations, ...assertions.map((text) => `(assert ${text})`)].join("\n"),
    );
    const code = Z3.get_error_code(context);
    if (code !== Z3_error_code.Z3_OK) throw new Error(`z3: ${Z3.get_error_msg(context, code)}`);
    const answer = await Z3.solver_check(context, solver);
    if (answer === Z3_lbool.Z3_L_UNDEF) throw new Error(`z3: ${Z3.solver_get_reason_unknown(context, solver)}`);
    return answer === Z3_lbool.Z3_L_TRUE ? "sat" : "unsat";
  } finally {
    Z3.solver_dec_ref(context, solver);
  }
}

/**
 * The supremum of a term as z3's optimiser gives it: the coefficients of ∞, of 1 and of an infinitesimal.
 * Undefined if the assertions have no solution.
 */
export async function z3Supremum(
  variableCount: number,
  assertions: readonly string[],
  term: string,
): Promise<Fraction[] | undefined> {
  const declarations = Array.from({ length: variableCount }, (_, index) => `(declare-const v${index} Real)`);
  const optimiser = Z3.mk_optimize(context);
  Z3.optimize_inc_ref(context, optimiser);
  try {
    const script = [...declarations, ...assertions.map((text) => `(assert ${text})`), `(maximize ${term})`];
    Z3.optimize_from_string(context, optimiser, script.join("\n"));
    const answer = await Z3.optimize_check(context, optimiser, []);
    if (answer === Z3_lbool.Z3_L_UNDEF) throw new Error(`z3: ${Z3.optimize_get_reason_unknown(context, optimiser)}`);
    if (answer === Z3_lbool.Z3_L_FALSE) return undefined;
    const parts = Z3.optimize_get_upper_as_vector(context, optimiser, 0);
    Z3.ast_vector_inc_ref(context, parts);
    const values = [0, 1, 2].map(
      (index) => new Fraction(Z3.get_numeral_string(context, Z3.ast_vector_get(context, parts, index))),
    );
    Z3.ast_vector_dec_ref(context, parts);
    return values;
  } finally {
    Z3.optimize_dec_ref(context, optimiser);
  }
}
