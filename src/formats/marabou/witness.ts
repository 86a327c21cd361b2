import { formatRational } from "../../numbers/decimal.js";
import type { Rational } from "../../numbers/rational.js";
import { formatOutput } from "../witness-numbers.js";

/** Lines such as `x0 = 0.25` and `y0 = 1`, which are themselves a Marabou property. */
export function formatWitness(
  inputs: readonly Rational[],
  outputs: readonly Rational[],
  inputNames: readonly string[] = [],
): string {
  return [
    ...inputs.map((value, index) => `${inputNames[index] ?? `x${index}`} = ${formatRational(value)}`),
    ...outputs.map((value, index) => `y${index} = ${formatOutput(value)}`),
  ].join("\n");
}
