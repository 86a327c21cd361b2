// Runs work in slices, so that the event loop, and with it cancellation, stays alive.
import type { Work } from "../problem/work.js";

export interface Limits {
  /** Seconds until the call gives up. No limit by default. */
  readonly timeout?: number;
  /** Aborting rejects the call's promise with the signal's reason. */
  readonly signal?: AbortSignal;
}

const SLICE_MILLISECONDS = 50;

export const TIMED_OUT: unique symbol = Symbol("timed out");

/** Timers are clamped to a millisecond or more, so they are the last resort. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => (typeof setImmediate === "function" ? setImmediate(resolve) : setTimeout(resolve)));
}

/** The time, on the clock of `performance.now`, at which a timeout that starts now ends. */
export function deadlineAfter(timeout: number | undefined): number {
  if (timeout !== undefined && !(timeout >= 0)) throw new RangeError(`expected a timeout of 0 or more, got ${timeout}`);
  return performance.now() + (timeout ?? Number.POSITIVE_INFINITY) * 1000;
}

export async function drive<Result>(
  work: Work<Result>,
  deadline: number,
  signal?: AbortSignal,
  betweenSlices?: () => void | Promise<void>,
): Promise<Result | typeof TIMED_OUT> {
  for (;;) {
    signal?.throwIfAborted();
    if (performance.now() >= deadline) return TIMED_OUT;
    const sliceEnd = Math.min(deadline, performance.now() + SLICE_MILLISECONDS);
    do {
      const step = work.next();
      if (step.done) return step.value;
    } while (performance.now() < sliceEnd);
    await betweenSlices?.();
    await nextTask();
  }
}
