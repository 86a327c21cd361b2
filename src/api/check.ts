import { CertificateChecker, type Outcome } from "../checker/checker.js";
import type { Problem } from "../problem/problem.js";
import { deadlineAfter, drive, type Limits, TIMED_OUT } from "./drive.js";

export { CertificateFormatError } from "../certificate/format.js";

export interface CheckStats {
  readonly seconds: number;
  /** The steps accepted. */
  readonly steps: number;
  /** The uses of the linear rule that ran in rationals, because the integer kernel did not settle them. */
  readonly exactReplays: number;
}

export interface CheckOptions extends Limits {
  /** Replay every step in rationals, which is much slower and trusts less code. Default false. */
  readonly reference?: boolean;
  /** Called some twenty times a second during a long check. */
  readonly onProgress?: (stats: CheckStats) => void;
}

export interface CheckResult {
  readonly status: "valid" | "invalid" | "timed-out";
  /** The verdict that a valid certificate proves. */
  readonly proves?: "sat" | "unsat";
  /** Why the certificate is invalid. */
  readonly reason?: string;
  /** The rejected step, counted from 0. */
  readonly step?: number;
  readonly stats: CheckStats;
}

type Source = Uint8Array | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const PAUSE_MILLISECONDS = 50;

async function* chunksOf(source: Source): AsyncGenerator<Uint8Array, void> {
  if (source instanceof Uint8Array) yield source;
  else yield* source;
}

/** Awaits a promise that may never settle, but no longer than the limits allow. */
function within<Value>(
  promise: Promise<Value>,
  deadline: number,
  signal?: AbortSignal,
): Promise<Value | typeof TIMED_OUT> {
  let timer: ReturnType<typeof setInterval>;
  const limit = new Promise<typeof TIMED_OUT>((resolve, reject) => {
    timer = setInterval(() => {
      if (signal?.aborted) reject(signal.reason);
      else if (performance.now() >= deadline) resolve(TIMED_OUT);
    }, PAUSE_MILLISECONDS);
  });
  return Promise.race([promise, limit]).finally(() => clearInterval(timer));
}

/**
 * Replays a certificate, in either form, against a problem. It stops reading at the first rejected step.
 * Rejects with a CertificateFormatError if the bytes are no well-formed certificate.
 */
export async function check(problem: Problem, certificate: Source, options: CheckOptions = {}): Promise<CheckResult> {
  const { signal, onProgress } = options;
  const start = performance.now();
  const deadline = deadlineAfter(options.timeout);
  const checker = new CertificateChecker(problem, options);
  const chunks = chunksOf(certificate);
  let reportedAt = start;

  const stats = (): CheckStats => {
    return { seconds: (performance.now() - start) / 1000, steps: checker.steps, exactReplays: checker.exactReplays };
  };
  const report = (): void => {
    reportedAt = performance.now();
    onProgress?.(stats());
  };
  const replay = async (): Promise<Outcome | typeof TIMED_OUT> => {
    while (!checker.rejection) {
      const next = await within(chunks.next(), deadline, signal);
      if (next === TIMED_OUT) return TIMED_OUT;
      if (next.done) break;
      if ((await drive(checker.feed(next.value), deadline, signal, report)) === TIMED_OUT) return TIMED_OUT;
      // Small chunks never fill a slice of `drive`, and would starve the event loop.
      if (performance.now() - reportedAt < PAUSE_MILLISECONDS) continue;
      report();
      await new Promise((resolve) => setTimeout(resolve));
    }
    return drive(checker.finish(), deadline, signal, report);
  };

  try {
    const outcome = await replay();
    return outcome === TIMED_OUT ? { status: "timed-out", stats: stats() } : { ...outcome, stats: stats() };
  } finally {
    // Releases the source. One that has stalled cannot be waited for, and its failure no longer matters.
    chunks.return().catch(() => undefined);
  }
}
