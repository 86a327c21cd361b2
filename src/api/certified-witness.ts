// The counterexample that a certificate of `sat` holds.
import { CertificateReader } from "../certificate/reader.js";
import type { Rational } from "../numbers/rational.js";
import { concretise } from "../problem/concrete.js";
import { solutionAt } from "../problem/evaluate.js";
import type { Problem } from "../problem/problem.js";
import { driveToEnd } from "./drive.js";
import { witnessOf } from "./verify.js";
import type { Witness } from "./verify-types.js";
import { weightsFrom } from "./weights.js";

/** For a certificate that the checker has found to prove `sat`. */
export async function witnessIn(problem: Problem, chunks: AsyncIterable<Uint8Array>): Promise<Witness | undefined> {
  const reader = new CertificateReader();
  let point: readonly Rational[] | undefined;
  const scan = (steps: ReturnType<CertificateReader["read"]>): void => {
    for (const step of steps) if (step?.rule === "witness") point = step.values;
  };
  for await (const chunk of chunks) scan(reader.read(chunk));
  scan(reader.finish());
  const solution = point && (await driveToEnd(solutionAt(problem, point)));
  if (!solution || !problem.intervals) return solution && witnessOf(problem, solution);
  const concrete = await driveToEnd(concretise(problem, problem.intervals, solution));
  return concrete && { ...witnessOf(problem, concrete), weights: weightsFrom(concrete.offsets) };
}
