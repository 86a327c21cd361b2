// The names by which a command line speaks of a query's inputs and outputs.
import type { LoadedProblem } from "../api/load.js";
import { logitName } from "../formats/naming.js";
import { type Named, type Names, parseClaim } from "../formats/range-terms.js";
import type { Problem } from "../problem/problem.js";
import { inputRegion, negatedClaims } from "../problem/range-claim.js";

/** The query's own names, and `X_i` and `Y_i`, which count through a witness in every dialect. */
export function namesOf(query: LoadedProblem): Names {
  const { inputs, outputs } = query.problem;
  const names = new Map<string, Named>();
  const define = (name: string, isInput: boolean, position: number): void => {
    const isLogit = !isInput && query.logits.has(position);
    const meaning = {
      variable: (isInput ? inputs : outputs)[position],
      text: isLogit ? logitName(name) : name,
      isLogit,
    };
    names.set(name, meaning).set(meaning.text, meaning);
  };
  for (const position of inputs.keys())
    for (const name of [`X_${position}`, `x${position}`]) define(name, true, position);
  for (const position of outputs.keys())
    for (const name of [`Y_${position}`, `y${position}`]) define(name, false, position);
  for (const { name, isInput, position } of query.slots()) define(name, isInput, position);
  return names;
}

/** The problem whose `unsat` proves these ranges. */
export function refutingRanges(
  query: LoadedProblem,
  ranges: readonly string[],
  wholeQuery?: boolean,
): { readonly problem: Problem; readonly boundsLogits: boolean } {
  const names = namesOf(query);
  const claims = ranges.map((text) => parseClaim(text, names));
  const problem = negatedClaims(wholeQuery ? query.problem : inputRegion(query.problem), claims);
  return { problem, boundsLogits: claims.some(({ hasLogit }) => hasLogit) };
}
