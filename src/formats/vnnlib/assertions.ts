// Boolean expressions, read as formulas. Every dialect shares this and brings its own binding of names.
import { Rational } from "../../numbers/rational.js";
import type { Assembler, Relation } from "../../problem/assembler.js";
import { allOf, anyOf, FALSE, type Formula, TRUE } from "../../problem/formula.js";
import type { Work } from "../../problem/work.js";
import { describe, type Expression, headOf, type Script } from "./expressions.js";
import { type Binding, emptySum, TermReader } from "./terms.js";

const RELATIONS: ReadonlyMap<string, Relation> = new Map<string, Relation>([
  ["<", "<"],
  ["<=", "<="],
  [">", ">"],
  [">=", ">="],
  ["=", "="],
  ["==", "="],
  ["!=", "!="],
  ["distinct", "!="],
]);

const OPPOSITE: Readonly<Record<Relation, Relation>> = {
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
  "=": "!=",
  "!=": "=",
};

/** `distinct` compares every pair, so its formula grows with the square of this. */
const MAX_DISTINCT = 1000;
const COMPARISONS_PER_SLICE = 64;

const connect = (isConjunction: boolean, parts: readonly Formula[]): Formula =>
  parts.length === 1 ? parts[0] : isConjunction ? allOf(parts) : anyOf(parts);

class AssertionReader {
  private comparisons = 0;

  constructor(
    private readonly script: Script,
    private readonly terms: TermReader,
    private readonly assembler: Assembler,
  ) {}

  /** The formula that says that the expression holds, or that it does not. */
  *formula(expression: Expression, holds: boolean): Work<Formula> {
    if (expression.kind === "atom" && (expression.text === "true" || expression.text === "false")) {
      return (expression.text === "true") === holds ? TRUE : FALSE;
    }
    const operator = headOf(expression) ?? "";
    const operands = expression.kind === "list" ? expression.items.slice(1) : [];
    const requireOperands = (least: number, most: number): void => {
      if (operands.length >= least && operands.length <= most) return;
      throw this.script.fault(expression, `"${operator}" has too ${operands.length < least ? "few" : "many"} operands`);
    };
    const relation = RELATIONS.get(operator);
    if (relation) {
      requireOperands(2, relation === "!=" ? MAX_DISTINCT : Number.POSITIVE_INFINITY);
      return yield* this.comparison(relation, operands, holds);
    }
    if (operator === "not") {
      requireOperands(1, 1);
      return yield* this.formula(operands[0], !holds);
    }
    if (operator !== "and" && operator !== "or" && operator !== "=>") {
      throw this.script.fault(
        expression,
        `expected a comparison, "and", "or", "not" or "=>", got ${describe(expression)}`,
      );
    }
    requireOperands(operator === "=>" ? 2 : 1, Number.POSITIVE_INFINITY);
    const parts: Formula[] = [];
    for (const operand of operands) {
      // (=> a b c) is (or (not a) (not b) c).
      const isPremise = operator === "=>" && parts.length < operands.length - 1;
      parts.push(yield* this.formula(operand, holds !== isPremise));
    }
    return connect((operator === "and") === holds, parts);
  }

  /** A chain relates each operand to the next; `!=` relates it to every later one. */
  private *comparison(relation: Relation, operands: readonly Expression[], holds: boolean): Work<Formula> {
    const parts: Formula[] = [];
    for (let left = 0; left + 1 < operands.length; left++) {
      const last = relation === "!=" ? operands.length - 1 : left + 1;
      for (let right = left + 1; right <= last; right++) {
        const difference = emptySum();
        yield* this.terms.addTerm(difference, operands[left], Rational.ONE);
        yield* this.terms.addTerm(difference, operands[right], Rational.MINUS_ONE);
        parts.push(this.assembler.compare(difference, holds ? relation : OPPOSITE[relation]));
        if (++this.comparisons % COMPARISONS_PER_SLICE === 0) yield;
      }
    }
    return connect(holds, parts);
  }
}

/** The conjunction of the assertions. Sums that they compare get their variables in the order of the text. */
export function* readAssertions(
  script: Script,
  assertions: readonly Expression[],
  variableOf: Binding,
  assembler: Assembler,
): Work<Formula> {
  const reader = new AssertionReader(script, new TermReader(script, variableOf), assembler);
  const parts: Formula[] = [];
  for (const assertion of assertions) parts.push(yield* reader.formula(assertion, true));
  return allOf(parts);
}
