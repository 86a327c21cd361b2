// The names by which a command line speaks of a query's inputs and outputs.
import { Naming } from "../analyses/crosscheck/naming.js";
import type { LoadedProblem } from "../api/load.js";
import { type Names, parseClaim } from "../formats/range-terms.js";
import type { Problem } from "../problem/problem.js";
import { inputRegion, negatedClaims } from "../problem/range-claim.js";

/** `X_i` and `Y_i` count through a witness in every dialect. `outputs` has the query's own names, if it declares any. */
export function namesOf(query: LoadedProblem): { readonly names: Names; readonly outputs: readonly string[] } {
  const { inputs, outputs } = query.problem;
  const names = new Map<string, number>();
  for (const [index, variable] of inputs.entries()) names.set(`X_${index}`, variable).set(`x${index}`, variable);
  for (const [index, variable] of outputs.entries()) names.set(`Y_${index}`, variable).set(`y${index}`, variable);
  const shown = outputs.map((_, index) => `Y_${index}`);
  for (const { name, isInput, position } of [...new Naming(query).tensors.values()].flat()) {
    names.set(name, (isInput ? inputs : outputs)[position]);
    // A hyphen would read as a minus.
    if (!isInput && !name.includes("-")) shown[position] = name;
  }
  return { names, outputs: shown };
}

/** The problem whose `unsat` proves these ranges. */
export function refutingRanges(query: LoadedProblem, ranges: readonly string[], wholeQuery?: boolean): Problem {
  const { names } = namesOf(query);
  const claims = ranges.map((text) => parseClaim(text, names));
  return negatedClaims(wholeQuery ? query.problem : inputRegion(query.problem), claims);
}
