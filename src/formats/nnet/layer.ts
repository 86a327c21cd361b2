// A layer of weighted sums with decimal weights.
import type { Rational } from "../../numbers/rational.js";
import type { Work } from "../../problem/work.js";
import { tabulate } from "../pace.js";
import type { Definer } from "../symbolic/definer.js";
import { type Element, scaled, shifted } from "../symbolic/element.js";
import { multiply } from "../symbolic/product.js";
import type { DecimalRow } from "./numbers.js";

/** unit · Σ integers[k] · operand columns[k] + bias. Without columns, integer k goes with operand k. */
export interface WeightedSum extends DecimalRow {
  readonly columns?: readonly number[];
  readonly bias: Rational;
}

export function* applyLayer(
  definer: Definer,
  sums: readonly WeightedSum[],
  operands: readonly Element[],
): Work<Element[]> {
  const starts: number[] = [0];
  const columns: number[] = [];
  const weights: number[] = [];
  for (const sum of sums) {
    sum.integers.forEach((integer, index) => {
      // An integer that no double holds is a sum of several, each a term of its own over the same column.
      for (let rest = integer; rest !== 0n; ) {
        const weight = Number(rest);
        columns.push(sum.columns?.[index] ?? index);
        weights.push(weight);
        rest = Number.isSafeInteger(weight) ? 0n : rest - BigInt(weight);
      }
    });
    starts.push(columns.length);
    yield;
  }
  const matrix = {
    starts: new Int32Array(starts),
    columns: new Int32Array(columns),
    weights: new Float64Array(weights),
  };
  const products = yield* multiply(definer, matrix, operands);
  return yield* tabulate(sums.length, (row) => shifted(scaled(products[row], sums[row].unit), sums[row].bias));
}
