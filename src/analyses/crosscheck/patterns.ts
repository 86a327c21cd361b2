// Checks what a proof by phase patterns claims apart from the network: that it is about this query, and has no gap.
import type { LoadedProblem } from "../../api/load.js";
import type { VerifyResult } from "../../api/verify-types.js";
import type { Named, PhaseProof, Statement } from "../../formats/results/phase-proof.js";
import { toRational } from "../../numbers/numeric.js";
import { Rational } from "../../numbers/rational.js";
import { Assembler } from "../../problem/assembler.js";
import { allOf, anyOf, type Formula, negation } from "../../problem/formula.js";
import type { Problem } from "../../problem/problem.js";
import { Naming } from "./naming.js";
import type { ProofReport } from "./types.js";

const { ZERO, ONE, MINUS_ONE } = Rational;

/** Formulas in which inputs, outputs and neurons are unrelated unknowns. */
class Unknowns {
  private readonly assembler = new Assembler();
  /** By the problem's variable, or by a name that has none. */
  readonly variables = new Map<number | string, number>();

  constructor(
    private readonly problem: Problem,
    private readonly naming: Naming,
  ) {}

  ofQuery(formula: Formula): Formula {
    if (formula.kind !== "literal") return { ...formula, parts: formula.parts.map((part) => this.ofQuery(part)) };
    const { variable, upper, strict, value } = formula.literal;
    const sum = this.naming.expand(variable);
    const terms = [...sum.terms].map(([column, coefficient]) => [this.unknown(column), coefficient] as const);
    const relation = upper ? (strict ? "<" : "<=") : strict ? ">" : ">=";
    return this.assembler.compare({ terms, constant: sum.constant.sub(value) }, relation);
  }

  ofProof(statement: Statement): Formula {
    if ("parts" in statement)
      return (statement.kind === "and" ? allOf : anyOf)(statement.parts.map((part) => this.ofProof(part)));
    const terms: [number, Rational][] = [];
    let constant = ZERO;
    statement.sides.forEach((side, index) => {
      const sign = index === 0 ? ONE : MINUS_ONE;
      if (side instanceof Rational) constant = constant.add(side.mul(sign));
      else terms.push([this.unknown(this.keyOf(side)), sign]);
    });
    return this.assembler.compare({ terms, constant }, statement.kind);
  }

  /** Satisfiable if the query has a case that the statement leaves out. Its inputs are the unknowns, in order. */
  beyond(statement: Statement): Problem {
    const formula = allOf([this.ofQuery(this.problem.formula), negation(this.ofProof(statement))]);
    return this.assembler.finish(formula, [...this.variables.values()], []);
  }

  private keyOf({ letter, index }: Named): number | string {
    const known =
      letter === "X" ? this.problem.inputs[index] : letter === "Y" ? this.problem.outputs[index] : undefined;
    return known ?? `${letter}_${index}`;
  }

  private unknown(key: number | string): number {
    const variable = this.variables.get(key) ?? this.assembler.addFree(1);
    this.variables.set(key, variable);
    return variable;
  }
}

function isUnsat({ verdict }: VerifyResult): boolean | undefined {
  return verdict === "unsat" ? true : verdict === "sat" ? false : undefined;
}

/** `decide` must certify its `unsat`. */
export async function examinePatterns(
  query: LoadedProblem,
  { property, patterns }: PhaseProof,
  decide: (problem: Problem) => Promise<VerifyResult>,
): Promise<ProofReport> {
  const naming = new Naming(query);
  const stated = await decide(new Unknowns(query.problem, naming).beyond({ kind: "and", parts: property }));
  const unknowns = new Unknowns(query.problem, naming);
  const gap = await decide(unknowns.beyond({ kind: "or", parts: patterns }));
  const { witness } = gap;
  const phases = [...unknowns.variables.keys()].flatMap((key, position) => {
    const isNeuron = typeof key === "string" && key.startsWith("N");
    return witness && isNeuron ? `${key} ${"<=>"[toRational(witness.inputs[position]).sign + 1]} 0` : [];
  });
  return {
    patterns: patterns.length,
    statesProperty: isUnsat(stated),
    covers: isUnsat(gap),
    uncovered: witness && phases.join(", "),
  };
}

/**
 * The first pattern that holds at these values of the problem's variables, counted from 1. Neurons are numbered layer
 * by layer, so nothing can be said unless the proof declares as many as the problem has.
 */
export function patternAt(problem: Problem, proof: PhaseProof, values: readonly Rational[]): number | undefined {
  const sources = problem.blocks.flatMap((block) => (block.kind === "activation" ? [...block.sources] : []));
  if (sources.length !== proof.neurons.length) return undefined;
  const neurons = new Map(proof.neurons.map((index, position) => [index, sources[position]]));
  const valueFor = (side: Named | Rational): Rational | undefined => {
    if (side instanceof Rational) return side;
    if (side.letter === "N") return values[neurons.get(side.index) as number];
    return values[(side.letter === "X" ? problem.inputs : problem.outputs)[side.index]];
  };
  const holds = (statement: Statement): boolean => {
    if ("parts" in statement)
      return statement.kind === "and" ? statement.parts.every(holds) : statement.parts.some(holds);
    const [left, right] = statement.sides.map(valueFor);
    return left !== undefined && right !== undefined && statement.kind.includes("<=>"[left.compare(right) + 1]);
  };
  const index = proof.patterns.findIndex(holds);
  return index < 0 ? undefined : index + 1;
}
