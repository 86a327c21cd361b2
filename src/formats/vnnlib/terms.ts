// Arithmetic terms, read as exact linear forms.
import { parseDecimal } from "../../numbers/decimal.js";
import { Rational } from "../../numbers/rational.js";
import type { LinearForm } from "../../problem/affine.js";
import type { Work } from "../../problem/work.js";
import { quote } from "../input-error.js";
import { ITEMS_PER_SLICE } from "../pace.js";
import { type Atom, describe, type Expression, headOf, type List, type Script } from "./expressions.js";

const { ZERO, ONE, MINUS_ONE } = Rational;

/** The number that stands for a name in sums. Throws an InputError if there is none. */
export type Names = (name: Atom) => number;

/** No coefficient is 0. */
export interface Sum {
  readonly terms: Map<number, Rational>;
  constant: Rational;
}

/** Well above the largest literal. Without a limit, a short file could ask for hours of arithmetic. */
const MAX_BITS = 65536;
const TOO_LARGE = 1n << BigInt(MAX_BITS);
const TOO_SMALL = -TOO_LARGE;
const STARTS_LIKE_NUMBER = /^[+-]?\.?\d/;

export const emptySum = (): Sum => ({ terms: new Map(), constant: ZERO });

const times = (value: Rational, factor: Rational): Rational =>
  factor === ONE ? value : factor === MINUS_ONE ? value.neg() : value.mul(factor);

export class TermReader {
  private readonly numbers = new Map<string, Rational>();
  private steps = 0;

  constructor(
    private readonly script: Script,
    private readonly variableOf: Names,
  ) {}

  /** Adds factor · term to a sum. */
  *addTerm(sum: Sum, term: Expression, factor: Rational): Work<void> {
    if (term.kind === "atom") {
      this.addAtom(sum, term, factor);
      if (++this.steps % ITEMS_PER_SLICE === 0) yield;
      return;
    }
    const operator = headOf(term);
    if (operator !== "+" && operator !== "-" && operator !== "*" && operator !== "/") {
      throw this.script.fault(term, `expected a linear term, got ${describe(term)}`);
    }
    const operands = term.items.slice(1);
    if (operands.length < (operator === "/" ? 2 : 1))
      throw this.script.fault(term, `"${operator}" has too few operands`);
    if (operator === "*" || operator === "/") return yield* this.addProduct(sum, term, operator === "/", factor);
    const negated = times(MINUS_ONE, factor);
    for (const [index, operand] of operands.entries()) {
      const isSubtracted = operator === "-" && (index > 0 || operands.length === 1);
      yield* this.addTerm(sum, operand, isSubtracted ? negated : factor);
    }
  }

  /** left - right, if one is a name and the other a number. Nearly all of a long query is such bounds. */
  bound(left: Atom, right: Atom): LinearForm | undefined {
    const isNameFirst = !STARTS_LIKE_NUMBER.test(left.text);
    if (isNameFirst !== STARTS_LIKE_NUMBER.test(right.text)) return undefined;
    return isNameFirst
      ? { terms: [[this.variableOf(left), ONE]], constant: this.number(right).neg() }
      : { constant: this.number(left), terms: [[this.variableOf(right), MINUS_ONE]] };
  }

  private addAtom(sum: Sum, atom: Atom, factor: Rational): void {
    if (STARTS_LIKE_NUMBER.test(atom.text)) this.addConstant(sum, times(this.number(atom), factor), atom);
    else this.addVariable(sum, this.variableOf(atom), factor, atom);
  }

  private *addProduct(sum: Sum, term: List, divides: boolean, factor: Rational): Work<void> {
    let varying: Sum | undefined;
    let scale = factor;
    for (const [index, operand] of term.items.slice(1).entries()) {
      const value = emptySum();
      yield* this.addTerm(value, operand, ONE);
      const isDivisor = divides && index > 0;
      if (value.terms.size > 0) {
        if (isDivisor) throw this.script.fault(operand, "division by a variable is not linear");
        if (varying) throw this.script.fault(term, "a product of variables is not linear");
        varying = value;
      } else if (isDivisor && value.constant.isZero()) {
        throw this.script.fault(operand, "division by zero");
      } else {
        scale = this.bounded(isDivisor ? scale.div(value.constant) : scale.mul(value.constant), term);
      }
    }
    this.addConstant(sum, varying ? varying.constant.mul(scale) : scale, term);
    for (const [variable, coefficient] of varying?.terms ?? []) {
      this.addVariable(sum, variable, times(scale, coefficient), term);
      if (++this.steps % ITEMS_PER_SLICE === 0) yield;
    }
  }

  private addConstant(sum: Sum, value: Rational, at: Expression): void {
    sum.constant = this.bounded(sum.constant.add(value), at);
  }

  private addVariable(sum: Sum, variable: number, coefficient: Rational, at: Expression): void {
    const total = this.bounded(coefficient.add(sum.terms.get(variable) ?? ZERO), at);
    if (total.isZero()) sum.terms.delete(variable);
    else sum.terms.set(variable, total);
  }

  private bounded(value: Rational, at: Expression): Rational {
    if (value.n < TOO_LARGE && value.n > TOO_SMALL && value.d < TOO_LARGE) return value;
    throw this.script.fault(at, `this arithmetic gives a number of more than ${MAX_BITS} bits`);
  }

  private number(atom: Atom): Rational {
    let value = this.numbers.get(atom.text);
    if (value) return value;
    try {
      value = parseDecimal(atom.text);
    } catch (error) {
      throw error instanceof RangeError ? this.script.fault(atom, error.message) : error;
    }
    if (!value) throw this.script.fault(atom, `expected a decimal number, got ${quote(atom.text)}`);
    this.numbers.set(atom.text, value);
    return value;
  }
}
