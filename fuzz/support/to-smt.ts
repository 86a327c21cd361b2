// The oracle's encoding of a query. It never sees the solver's problem.
import { ACTIVATIONS } from "./activations.js";
import type { Condition, Query, Terms } from "./query.js";
import { real, z3Check } from "./z3.js";

function sum(terms: Terms): string {
  return `(+ 0.0 0.0 ${terms.map(([index, weight]) => `(* ${real(weight)} v${index})`).join(" ")})`;
}

function formula(condition: Condition): string {
  if (!("connective" in condition)) {
    const { terms, relation, threshold } = condition;
    return `(${relation === "!=" ? "distinct" : relation} ${sum(terms)} ${real(threshold)})`;
  }
  const neutral = { and: "true", or: "false", not: "" }[condition.connective];
  return `(${condition.connective} ${neutral} ${condition.operands.map(formula).join(" ")})`;
}

export function z3Verdict({ inputs, neurons, unsafe }: Query): Promise<"sat" | "unsat"> {
  const assertions = [formula(unsafe)];
  inputs.forEach(({ lower, upper }, index) => {
    if (lower !== undefined) assertions.push(`(<= ${real(lower)} v${index})`);
    if (upper !== undefined) assertions.push(`(<= v${index} ${real(upper)})`);
  });
  neurons.forEach(({ terms, bias, activation }, index) => {
    const z = `(+ ${sum(terms)} ${real(bias)})`;
    const value = activation ? ACTIVATIONS[activation[0]].smt(z, activation.slice(1).map(real)) : z;
    assertions.push(`(= v${inputs.length + index} ${value})`);
  });
  return z3Check(inputs.length + neurons.length, assertions);
}
