// Replays a certificate against a problem, as its bytes or its steps arrive.
import type { Decoding } from "../certificate/format.js";
import { CertificateReader } from "../certificate/reader.js";
import type { Step } from "../certificate/steps.js";
import type { LinearForm } from "../problem/affine.js";
import { extendProblem } from "../problem/extend.js";
import type { Problem } from "../problem/problem.js";
import type { Work } from "../problem/work.js";
import { StepRejected, Unmet } from "./rejection.js";
import { applyRule, isBelow } from "./rules.js";
import { State } from "./state.js";

export type Outcome =
  | { readonly status: "valid"; readonly proves: "sat" | "unsat" }
  | { readonly status: "invalid"; readonly reason: string; readonly step?: number };

export interface CheckerOptions {
  /** Replay every step in rationals, without the integer kernel. */
  readonly reference?: boolean;
}

const STEPS_BETWEEN_PAUSES = 8;

/**
 * Give it either bytes, with `feed` and then `finish`, or steps, with `apply` and then `outcome`. Once a step is
 * rejected the rest is ignored. Each piece of work must be run to its end before the next starts.
 */
export class CertificateChecker {
  private readonly definitions: LinearForm[] = [];
  /** Made at the first step that is no definition. */
  private state: State | undefined;
  private readonly reader = new CertificateReader();
  private accepted = 0;
  private rejected: StepRejected | undefined;
  /** Stays set if work is abandoned or throws, which may leave a step half applied. */
  private busy = false;

  constructor(
    private readonly problem: Problem,
    private readonly options: CheckerOptions = {},
  ) {}

  /** The number of steps accepted so far. */
  get steps(): number {
    return this.accepted;
  }

  /** How often the linear rule ran in rationals. */
  get exactReplays(): number {
    return this.state?.exactReplays ?? 0;
  }

  get rejection(): StepRejected | undefined {
    return this.rejected;
  }

  /** Throws a CertificateFormatError if the bytes are malformed. */
  feed(chunk: Uint8Array): Work<void> {
    return this.applyAll(this.reader.read(chunk));
  }

  /** Throws a CertificateFormatError if the bytes were cut short. */
  *finish(): Work<Outcome> {
    yield* this.applyAll(this.reader.finish());
    return this.outcome();
  }

  apply(step: Step): Work<void> {
    return this.applyAll([step]);
  }

  /** What the steps so far amount to. */
  outcome(): Outcome {
    this.requireIdle();
    if (this.rejected) return { status: "invalid", reason: this.rejected.message, step: this.rejected.step };
    if (this.state?.hasWitness) return { status: "valid", proves: "sat" };
    if (this.state?.root.contradictory) return { status: "valid", proves: "unsat" };
    return { status: "invalid", reason: "the steps end without a witness or a contradiction at the root" };
  }

  private *applyAll(steps: Decoding | readonly Step[]): Work<void> {
    this.requireIdle();
    if (this.rejected) return;
    this.busy = true;
    for (const step of steps) {
      if (!step) {
        yield;
        continue;
      }
      try {
        const work = this.begin(step);
        if (work) yield* work;
      } catch (error) {
        if (!(error instanceof Unmet)) throw error;
        this.rejected = new StepRejected(this.accepted, step.rule, error.message);
        break;
      }
      if (++this.accepted % STEPS_BETWEEN_PAUSES === 0) yield;
    }
    this.busy = false;
  }

  private begin(step: Step): Work<void> | undefined {
    if (step.rule === "define" && !this.state) {
      const size = this.problem.size + this.definitions.length;
      const stray = step.terms.find(([variable]) => !isBelow(variable, size));
      if (stray) throw new Unmet(`v${stray[0]} is not defined yet`);
      this.definitions.push(step);
      return undefined;
    }
    this.state ??= new State(extendProblem(this.problem, this.definitions), this.options.reference ?? false);
    return applyRule(this.state, step.rule, step);
  }

  private requireIdle(): void {
    if (this.busy) throw new Error("the checker's earlier work did not run to its end");
  }
}
