import type Fraction from "fraction.js";
import type { BoundQuery } from "../formats/query.js";
import { type ProblemFiles, readProblem } from "../formats/read.js";
import { toRational } from "../numbers/numeric.js";
import type { Problem } from "../problem/problem.js";
import { drive } from "./drive.js";

export type { ProblemFiles } from "../formats/read.js";
export type { NetworkFile, SourceFile } from "../formats/source.js";

export interface LoadOptions {
  /** Aborting rejects the call's promise with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface LoadedProblem {
  readonly problem: Problem;
  /** What the user should know about how the files were read. */
  readonly notes: readonly string[];
  /** A witness in the query's own dialect, without a final newline. Inputs are exact; long outputs are rounded. */
  formatWitness(witness: { readonly inputs: readonly Fraction[]; readonly outputs: readonly Fraction[] }): string;
}

/** Reads a query and its networks. Rejects with an InputError if a file is malformed or unsupported. */
export async function loadProblem(files: ProblemFiles, options: LoadOptions = {}): Promise<LoadedProblem> {
  // Without a deadline the work cannot time out.
  const query = (await drive(readProblem(files), Number.POSITIVE_INFINITY, options.signal)) as BoundQuery;
  return {
    problem: query.problem,
    notes: query.notes,
    formatWitness: ({ inputs, outputs }) => query.formatWitness(inputs.map(toRational), outputs.map(toRational)),
  };
}
