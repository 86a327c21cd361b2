// Projected descent on the sign of the gradient, with momentum and shrinking steps.
import type { Kernel } from "../../theories/linear/kernel/kernel.js";
import type { Tableau } from "../../theories/linear/tableau.js";
import type { Work } from "../problem/work.js";
import type { Target } from "./targets.js";

export interface Schedule {
  readonly steps: number;
  /** The first and the last step, as fractions of each input's range. */
  readonly first: number;
  readonly last: number;
  /** Over what distance jumps are smeared to give them a gradient. */
  readonly blur: number;
}

const MOMENTUM = 0.6;

/** The worst violation of the target's limits at a point. It leaves the point evaluated in the kernel. */
export function violationAt(
  kernel: Kernel,
  tableau: Tableau,
  target: Target,
  point: Float64Array,
  blur: number,
): number {
  kernel.values.set(point);
  kernel.run.evaluate(tableau.address, tableau.count, blur);
  let worst = Number.NEGATIVE_INFINITY;
  for (const { neuron, sign, limit } of target.limits)
    worst = Math.max(worst, sign * (kernel.sources[tableau.rowOf(neuron)] - limit));
  return worst;
}

/** Sets the kernel's coefficients to the gradient of the violations that are near the worst. */
function takeGradient(kernel: Kernel, tableau: Tableau, { limits }: Target, worst: number): void {
  for (const { neuron, sign, limit } of limits) {
    const row = tableau.rowOf(neuron);
    const violation = sign * (kernel.sources[row] - limit);
    kernel.extras[row] +=
      sign * (violation === worst ? 1 : Math.max(0, 1 - (worst - violation) / (Math.abs(worst) + 1e-300)));
  }
  kernel.run.gradient(tableau.address, tableau.count);
  for (const { neuron } of limits) kernel.extras[tableau.rowOf(neuron)] = 0;
}

/** Moves the point to the best place that it finds, and returns the violation there. */
export function* descend(
  kernel: Kernel,
  tableau: Tableau,
  target: Target,
  point: Float64Array,
  schedule: Schedule,
): Work<number> {
  const { lows, highs } = target;
  const current = point.map((x, input) => Math.max(lows[input], Math.min(highs[input], x)));
  const velocity = new Float64Array(point.length);
  const decay = (schedule.last / schedule.first) ** (1 / Math.max(1, schedule.steps - 1));
  let best = Number.POSITIVE_INFINITY;
  for (let step = 0, size = schedule.first; ; step++, size *= decay) {
    const violation = violationAt(kernel, tableau, target, current, schedule.blur);
    if (violation < best) {
      best = violation;
      point.set(current);
    }
    if (step === schedule.steps || !Number.isFinite(violation)) return best;
    takeGradient(kernel, tableau, target, violation);
    let norm = 0;
    for (let input = 0; input < point.length; input++) norm += Math.abs(kernel.coefficients[input]);
    if (!(norm > 0)) return best;
    let moved = false;
    for (let input = 0; input < point.length; input++) {
      const width = highs[input] - lows[input];
      velocity[input] = MOMENTUM * velocity[input] + kernel.coefficients[input] / norm;
      const stride = size * (Number.isFinite(width) ? width : 4 * (1 + Math.abs(current[input])));
      const next = Math.max(lows[input], Math.min(highs[input], current[input] - Math.sign(velocity[input]) * stride));
      moved ||= next !== current[input];
      current[input] = next;
    }
    kernel.addWork(500 + 20 * point.length);
    if (!moved) return best;
    yield;
  }
}
