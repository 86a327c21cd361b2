import { toFraction } from "../numbers/numeric.js";
import type { Solution } from "../problem/evaluate.js";
import type { Problem } from "../problem/problem.js";
import { isFloat32, polish } from "../solver/polish.js";
import { Solver } from "../solver/solver.js";
import { deadlineAfter, drive, TIMED_OUT } from "./drive.js";
import { ProofOutput } from "./proof-output.js";
import type { VerifyOptions, VerifyResult, VerifyStats, Witness } from "./verify-types.js";

function witnessOf(problem: Problem, { values, errors }: Solution): Witness {
  return {
    inputs: problem.inputs.map((variable) => toFraction(values[variable])),
    outputs: problem.outputs.map((variable) => toFraction(values[variable])),
    approximate: problem.outputs.some((variable) => errors && !errors[variable].isZero()),
    float32: problem.inputs.every((variable) => isFloat32(values[variable])),
  };
}

/** Decides whether the problem's unsafe region can be reached. */
export async function verify(problem: Problem, options: VerifyOptions = {}): Promise<VerifyResult> {
  const { signal, onProgress } = options;
  const start = performance.now();
  const deadline = deadlineAfter(options.timeout);
  const output = options.certify || options.onProof ? new ProofOutput(problem, options, deadline) : undefined;
  const { arithmetic, splits, falsify } = options;
  const solver = new Solver(problem, { arithmetic, splits, falsify, proof: output?.writer });
  const stats = (): VerifyStats => ({ seconds: (performance.now() - start) / 1000, ...solver.counters });
  const timedOut = (): VerifyResult => ({ verdict: "timed-out", certified: false, stats: stats() });

  const answer = await drive(solver.solve(), deadline, signal, async () => {
    await output?.flush();
    onProgress?.(stats());
  });
  if (answer === TIMED_OUT) return timedOut();
  if (answer.verdict === "unknown") return { ...answer, certified: false, stats: stats() };
  if (answer.verdict === "unsat") {
    if ((await output?.finishRefutation()) === TIMED_OUT) return timedOut();
    return { verdict: "unsat", certified: options.certify === true, stats: stats() };
  }

  const polished = await drive(polish(problem, answer, { arithmetic }), deadline, signal);
  const solution = polished === TIMED_OUT ? answer : polished;
  await output?.finishWithWitness(solution.point);
  return { verdict: "sat", certified: true, witness: witnessOf(problem, solution), stats: stats() };
}
