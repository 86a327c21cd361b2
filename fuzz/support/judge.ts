// Runs the solver, and believes only what its witness or its certificate shows.
import { expect } from "vitest";
import { check } from "../../src/api/check.js";
import { verify } from "../../src/api/verify.js";
import type { VerifyOptions, VerifyResult } from "../../src/api/verify-types.js";
import { CertificateReader } from "../../src/certificate/reader.js";
import type { Step } from "../../src/certificate/steps.js";
import { createProofWriter } from "../../src/certificate/writer.js";
import { finish } from "../../src/problem/work.js";
import { Solver } from "../../src/solver/solver.js";
import { interleaved } from "../../tests/support/platform.js";
import { isWitness, valuesAt } from "./evaluator.js";
import type { Query } from "./query.js";
import { toProblem } from "./to-problem.js";

/** Only a guard against a search that never ends. */
export const TIMEOUT_SECONDS: number = 30;

/** The settings that must all give one verdict. */
export const CONFIGURATIONS: readonly VerifyOptions[] = [
  {},
  { falsify: false, proofFormat: "text" },
  { splits: "phases", falsify: false },
  { splits: "phases", falsify: false, threads: 3 },
  { arithmetic: "exact" },
  { arithmetic: "exact", splits: "phases", falsify: false },
];

export interface Run extends VerifyResult {
  readonly certificate: readonly Uint8Array[];
}

/** Any verdict may come of it. */
export async function attempt(query: Query, options: VerifyOptions = {}): Promise<Run> {
  const certificate: Uint8Array[] = [];
  const onProof = (chunk: Uint8Array): void => void certificate.push(chunk);
  const platform = options.threads ? interleaved(options.threads) : undefined;
  const result = await verify(toProblem(query), { timeout: TIMEOUT_SECONDS, ...options, onProof }, platform);
  return { ...result, certificate };
}

export async function solve(query: Query, options: VerifyOptions = {}): Promise<Run> {
  const run = await attempt(query, options);
  expect(["sat", "unsat"], JSON.stringify(options)).toContain(run.verdict);
  return run;
}

/** Replays any witness in the independent evaluator, and checks the certificate in both of the checker's ways. */
export async function confirm(query: Query, run: Run, label: string): Promise<void> {
  if (run.verdict === "sat") {
    const { inputs = [], outputs = [], approximate = false } = run.witness ?? {};
    expect(isWitness(query, inputs), label).toBe(true);
    const [reported, replayed] = [[...inputs, ...outputs], valuesAt(query, inputs)];
    const exactly = (values: typeof inputs): string[] => values.map((value) => value.toFraction());
    if (!approximate) expect(exactly(reported), label).toEqual(exactly(replayed));
  }
  for (const reference of [false, true]) {
    const { status, proves, reason } = await check(toProblem(query), run.certificate, { reference });
    expect({ status, proves, reason }, `${label}, reference: ${reference}`).toEqual({
      status: "valid",
      proves: run.verdict,
    });
  }
}

export async function judge(query: Query, options: VerifyOptions = {}): Promise<Run> {
  const run = await solve(query, options);
  await confirm(query, run, JSON.stringify(options));
  return run;
}

/** The steps of a search whatever its verdict, which for `sat` a certificate leaves out. */
export function searchSteps(query: Query, { arithmetic, splits, falsify }: VerifyOptions): Step[] {
  const proof = createProofWriter("uncompressed");
  finish(new Solver(toProblem(query), { arithmetic, splits, falsify, proof }).solve());
  return stepsOf({ certificate: [proof.finish()] });
}

export function stepsOf({ certificate }: Pick<Run, "certificate">): Step[] {
  const reader = new CertificateReader();
  const steps = [...certificate.flatMap((chunk) => [...reader.read(chunk)]), ...reader.finish()];
  return steps.filter((step) => step !== undefined);
}
