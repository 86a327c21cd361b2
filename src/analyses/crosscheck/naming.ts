// The query's own names for its variables, and its constraints in those names.
import type { LoadedProblem } from "../../api/load.js";
import { readTensors } from "../../formats/results/assignment.js";
import { formatOutput } from "../../formats/witness-numbers.js";
import { toFraction } from "../../numbers/numeric.js";
import { Rational } from "../../numbers/rational.js";
import { integerRow } from "../../problem/affine.js";
import type { Literal } from "../../problem/literal.js";
import type { Problem } from "../../problem/problem.js";

const { ZERO, ONE } = Rational;
/** Above all that a Softmax can give. */
const FIRST_MARK = 2;
const MOST_TERMS_SHOWN = 12;

/** One value of a VNN-LIB 2 assignment. Inputs that the query equates share a position. */
export interface Slot {
  readonly name: string;
  readonly isInput: boolean;
  /** Among the problem's inputs, or its outputs. */
  readonly position: number;
}

export interface Sum {
  readonly terms: Map<number, Rational>;
  readonly constant: Rational;
}

function elementName(name: string, shape: readonly number[], flat: number): string {
  const indices: number[] = [];
  for (let axis = shape.length - 1, rest = flat; axis >= 0; rest = Math.floor(rest / shape[axis--]))
    indices.unshift(rest % shape[axis]);
  return shape.length === 0 ? name : `${name}[${indices.join()}]`;
}

export class Naming {
  /** The declared variables of a VNN-LIB 2 query, in order. Empty for other dialects. */
  readonly tensors = new Map<string, Slot[]>();
  private readonly names = new Map<number, string>();
  private readonly problem: Problem;

  /** Only the query's printer knows its layout, so it prints a witness whose inputs are their own positions. */
  constructor(query: LoadedProblem) {
    const { inputs, outputs } = query.problem;
    this.problem = query.problem;
    const printed = query.formatWitness({
      inputs: inputs.map((_, position) => toFraction(Rational.of(BigInt(position + FIRST_MARK)))),
      outputs: outputs.map(() => toFraction(ZERO)),
    });
    let nextOutput = 0;
    for (const { name, shape, values } of readTensors(printed)) {
      const slots = values.map((value = ZERO, flat): Slot => {
        const mark = Number(value.n / value.d) - FIRST_MARK;
        return { name: elementName(name, shape, flat), isInput: mark >= 0, position: mark >= 0 ? mark : nextOutput++ };
      });
      this.tensors.set(name, slots);
      for (const slot of slots) this.offer((slot.isInput ? inputs : outputs)[slot.position], slot.name);
    }
    const [x, y] = printed.startsWith("x") ? ["x", "y"] : ["X_", "Y_"];
    for (const [position, variable] of inputs.entries()) this.offer(variable, `${x}${position}`);
    for (const [position, variable] of outputs.entries()) this.offer(variable, `${y}${position}`);
  }

  /** A variable in terms of inputs and outputs. One that no comparison of those defines stands for itself. */
  expand(variable: number): Sum {
    const itself: Sum = { terms: new Map([[variable, ONE]]), constant: ZERO };
    const block = this.problem.blockOf(variable);
    if (this.names.has(variable) || block.kind !== "affine") return itself;
    const { columns, weights, scale, bias } = integerRow(block.rows, variable - block.first);
    if (!columns.every((column) => this.names.has(column))) return itself;
    const terms = new Map<number, Rational>();
    for (const [k, column] of columns.entries())
      terms.set(column, scale.mul(Rational.of(weights[k])).add(terms.get(column) ?? ZERO));
    return { terms, constant: bias };
  }

  describe({ variable, upper, strict, value }: Literal): string {
    const { terms, constant } = this.expand(variable);
    const shown = [...terms].slice(0, MOST_TERMS_SHOWN).map(([column, coefficient], index) => {
      const sign = coefficient.sign < 0 ? (index === 0 ? "-" : "- ") : index === 0 ? "" : "+ ";
      const factor = coefficient.abs().equals(ONE) ? "" : `${formatOutput(coefficient.abs())} `;
      return `${sign}${factor}${this.names.get(column) ?? `v${column}`}`;
    });
    if (terms.size > MOST_TERMS_SHOWN) shown.push("+ ...");
    return `${shown.join(" ")} ${upper ? "<" : ">"}${strict ? "" : "="} ${formatOutput(value.sub(constant))}`;
  }

  private offer(variable: number, name: string): void {
    if (!this.names.has(variable)) this.names.set(variable, name);
  }
}
