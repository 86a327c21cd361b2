import { createProofWriter, type ProofWriter } from "../certificate/writer.js";
import { CertificateChecker } from "../checker/checker.js";
import type { Rational } from "../numbers/rational.js";
import type { Problem } from "../problem/problem.js";
import { drive, TIMED_OUT } from "./drive.js";
import type { VerifyOptions } from "./verify-types.js";

/** Streams a proof, as it is found, to the caller and to the checker. */
export class ProofOutput {
  readonly writer: ProofWriter;
  private readonly checker: CertificateChecker | undefined;
  private isLate: boolean = false;

  constructor(
    problem: Problem,
    private readonly options: VerifyOptions,
    private readonly deadline: number,
  ) {
    this.writer = createProofWriter(options.proofFormat ?? "binary");
    this.checker = options.certify ? new CertificateChecker(problem) : undefined;
  }

  flush(): Promise<void> {
    return this.send(this.writer.take());
  }

  /** Throws if the checker rejects the proof. */
  async finishRefutation(): Promise<typeof TIMED_OUT | undefined> {
    await this.send(this.writer.finish());
    if (!this.checker) return undefined;
    const outcome = this.isLate ? TIMED_OUT : await drive(this.checker.finish(), this.deadline, this.options.signal);
    if (outcome === TIMED_OUT) return TIMED_OUT;
    if (outcome.status === "invalid") throw new Error(`the checker rejects the solver's proof: ${outcome.reason}`);
    return undefined;
  }

  async finishWithWitness(point: readonly Rational[]): Promise<void> {
    this.writer.witness(point);
    await this.options.onProof?.(this.writer.finish());
  }

  private async send(chunk: Uint8Array): Promise<void> {
    if (chunk.length === 0) return;
    await this.options.onProof?.(chunk);
    if (!this.checker || this.isLate) return;
    this.isLate = (await drive(this.checker.feed(chunk), this.deadline, this.options.signal)) === TIMED_OUT;
  }
}
