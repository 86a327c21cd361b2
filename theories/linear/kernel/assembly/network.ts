// The network itself, in floats and without error bounds: values and gradients for the counterexample search.
import {
  LOGISTIC,
  PIECE_BYTES,
  PIECE_END,
  PIECE_INTERCEPT,
  PIECE_JUMP,
  PIECE_SLOPE,
  ROW_CONSTANT,
  ROW_COUNT,
  SHAPE_TABLE,
} from "../layout";
import { addRow, dotRow, rowAt, shapeOf } from "./vector";
import { coefficients, countWork, extras, get, inputs, put, slopes, sources, values } from "./workspace";

/** The derivative that jumps would have if each were smeared over about `blur` on either side. */
function blurredJumps(table: usize, z: f64, blur: f64): f64 {
  let slope: f64 = 0;
  for (let piece = table; load<f64>(piece, PIECE_END) < Infinity; piece += PIECE_BYTES) {
    const reach = blur + abs(z - load<f64>(piece, PIECE_END));
    slope += (0.5 * load<f64>(piece, PIECE_JUMP) * blur) / (reach * reach);
  }
  return slope;
}

/** Evaluates the rows at the inputs in `values`, and leaves each activation's derivative in `slopes`. */
export function evaluate(rows: usize, count: i32, blur: f64): void {
  let work = 8 * count;
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const z = dotRow(row, values) + load<f64>(row, ROW_CONSTANT);
    const table = load<f64>(shapeOf(row), SHAPE_TABLE) as usize;
    let value = z;
    let slope: f64 = 1;
    if (table && load<f64>(table) === LOGISTIC) {
      const p = 1 / (1 + Math.exp(-get(table, 2) * z));
      value = get(table, 1) * p + get(table, 3);
      slope = get(table, 1) * get(table, 2) * p * (1 - p);
      work += 30;
    } else if (table) {
      let piece = table + 8;
      while (z > load<f64>(piece, PIECE_END)) piece += PIECE_BYTES;
      slope = load<f64>(piece, PIECE_SLOPE);
      value = slope * z + load<f64>(piece, PIECE_INTERCEPT);
      if (blur > 0) slope += blurredJumps(table + 8, z, blur);
    }
    put(sources, index, z);
    put(values, inputs + index, value);
    put(slopes, index, slope);
    work += load<i32>(row, ROW_COUNT);
  }
  countWork(work);
}

/** After `evaluate`, sets `coefficients` to the gradient of Σ extra · source. */
export function gradient(rows: usize, count: i32): void {
  memory.fill(coefficients, 0, ((inputs + count) as usize) << 3);
  let work = inputs + 2 * count;
  for (let index = count - 1; index >= 0; index--) {
    const m = get(coefficients, inputs + index) * get(slopes, index) + get(extras, index);
    if (m === 0) continue;
    addRow(coefficients, rowAt(rows, index), m);
    work += load<i32>(rowAt(rows, index), ROW_COUNT);
  }
  countWork(work);
}
