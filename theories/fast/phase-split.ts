// Chooses the neuron to split: the one whose relaxation contributes most to the LP's margin.
import type { Activity } from "../../src/search/activity.js";
import type { Bound } from "../../src/search/bound.js";
import * as layout from "../linear/kernel/layout.js";
import type { NodeLp } from "./node-lp.js";
import type { Relaxation } from "./relaxation.js";

/** A neuron that the solution misses by less than this fraction of its range counts as met. */
const MET = 1e-7;

/** A literal on the side of the LP's solution, or undefined if that solution meets every activation. */
export function splitPhase({ network, shapes, state }: Relaxation, lp: NodeLp, activity: Activity): Bound | undefined {
  const { tableau } = lp;
  let best = -1;
  let bestScore = 0;
  for (let row = 0; row < tableau.count; row++) {
    const neuron = tableau.neurons[row];
    const outline = shapes.outlines[neuron];
    if (!outline || !shapes.undecided[neuron]) continue;
    const miss = Math.abs(outline.valueAt(lp.sources[row]) - lp.values[row]);
    const height = shapes.get(neuron, layout.SHAPE_HEIGHT);
    if (!(miss > MET * Math.max(height, shapes.get(neuron, layout.SHAPE_MAGNITUDE) * 1e-3))) continue;
    const score =
      (Math.abs(lp.duals[row]) + 1e-9) * (miss + height) * (1 + activity.of(network.neurons[neuron].source));
    if (score > bestScore) {
      best = row;
      bestScore = score;
    }
  }
  if (best < 0) return undefined;
  const neuron = tableau.neurons[best];
  return shapes.outlines[neuron]?.split(state.trail, network.neurons[neuron].source, lp.sources[best]);
}
