// A problem as SMT-LIB text in linear real arithmetic, with every number exact.
import { Rational } from "../src/numbers/rational.js";
import type { Line, Piecewise } from "../src/problem/activation.js";
import { integerRow } from "../src/problem/affine.js";
import type { Formula } from "../src/problem/formula.js";
import type { Block, Problem } from "../src/problem/problem.js";
import type { End } from "../src/problem/range.js";

function real({ n, d }: Rational): string {
  const magnitude = `(/ ${n < 0n ? -n : n}.0 ${d}.0)`;
  return n < 0n ? `(- ${magnitude})` : magnitude;
}

function bound(variable: number, upper: boolean, { value, strict }: End): string {
  return `(${upper ? "<" : ">"}${strict ? "" : "="} v${variable} ${real(value)})`;
}

function piecewise({ pieces }: Piecewise, source: number): string {
  const line = ({ slope, intercept }: Line): string => `(+ (* ${real(slope)} v${source}) ${real(intercept)})`;
  // The pieces ascend, and only the last has no upper end.
  return pieces.reduceRight(
    (rest, piece) => (piece.upper ? `(ite ${bound(source, true, piece.upper)} ${line(piece)} ${rest})` : line(piece)),
    "",
  );
}

function definition(block: Exclude<Block, { kind: "free" }>, offset: number): string {
  if (block.kind === "activation") {
    if (block.activation.kind === "smooth") throw new RangeError("linear arithmetic has no smooth activations");
    return piecewise(block.activation, block.sources[offset]);
  }
  const { columns, weights, scale, bias } = integerRow(block.rows, offset);
  const terms = weights.map((weight, index) => `(* ${real(scale.mul(Rational.of(weight)))} v${columns[index]})`);
  return terms.length === 0 ? real(bias) : `(+ ${terms.join(" ")} ${real(bias)})`;
}

function condition(formula: Formula): string {
  if (formula.kind === "literal") return bound(formula.literal.variable, formula.literal.upper, formula.literal);
  if (formula.parts.length === 0) return `${formula.kind === "and"}`;
  return `(${formula.kind} ${formula.parts.map(condition).join(" ")})`;
}

/** Declarations and assertions, without `check-sat`. Throws a RangeError on a smooth activation. */
export function toSmtlib({ blocks, formula }: Problem): string {
  const lines: string[] = [];
  for (const block of blocks) {
    for (let offset = 0; offset < block.count; offset++) {
      const name = `v${block.first + offset}`;
      lines.push(`(declare-const ${name} Real)`);
      if (block.kind !== "free") lines.push(`(assert (= ${name} ${definition(block, offset)}))`);
    }
  }
  return [...lines, `(assert ${condition(formula)})`].join("\n");
}
