import type { LoadedProblem } from "../api/load.js";
import type { Witness } from "../api/verify-types.js";
import { exactDecimal, roundedDecimal } from "../numbers/decimal.js";
import { toFraction, toRational } from "../numbers/numeric.js";

const DOUBLE_DIGITS = 17;

/** The competition's scorer and Vehicle read no fractions, so an input such as 1/3 must be rounded. */
export function counterexampleOf(query: LoadedProblem, witness: Witness): string {
  const inputs = witness.inputs
    .map(toRational)
    .map((value) => toFraction(toRational(exactDecimal(value) ?? roundedDecimal(value, DOUBLE_DIGITS))));
  return query.formatWitness({ ...witness, inputs });
}
