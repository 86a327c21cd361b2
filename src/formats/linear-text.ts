// A linear comparison as a message shows it.
import { Rational } from "../numbers/rational.js";
import type { LinearForm } from "../problem/affine.js";
import type { Relation } from "../problem/assembler.js";
import { formatOutput } from "./witness-numbers.js";

const MOST_TERMS_SHOWN = 12;

/** `form relation 0` with the constant on the right, such as `Y_0 - 2 Y_1 >= 0.5`. */
export function comparisonText(form: LinearForm, relation: Relation, nameOf: (variable: number) => string): string {
  const terms = [...form.terms];
  const shown = terms.slice(0, MOST_TERMS_SHOWN).map(([variable, coefficient], index) => {
    const sign = coefficient.sign < 0 ? (index === 0 ? "-" : "- ") : index === 0 ? "" : "+ ";
    const factor = coefficient.abs().equals(Rational.ONE) ? "" : `${formatOutput(coefficient.abs())} `;
    return `${sign}${factor}${nameOf(variable)}`;
  });
  if (terms.length > MOST_TERMS_SHOWN) shown.push("+ ...");
  return `${shown.join(" ") || "0"} ${relation} ${formatOutput(form.constant.neg())}`;
}
