// Tunes the slopes behind the bounds of each undecided neuron, as α-CROWN does. It costs some twenty sweeps, and in a
// deep network it gives what no number of phase splits would.
import { NO_HINTS } from "../../src/certificate/steps.js";
import type { Work } from "../../src/problem/work.js";
import { Bound } from "../../src/search/bound.js";
import type { Conflict } from "../../src/search/state.js";
import * as layout from "../linear/kernel/layout.js";
import { roundedDown } from "../linear/polygon.js";
import type { Tableau } from "../linear/tableau.js";
import { hintsOfLastPass } from "./hints.js";
import { NOTHING_CHANGED, type Relaxation } from "./relaxation.js";

const INNER_PASSES = 10;
const INNER_FIRST_STEP = 0.45;
const INNER_DECAY = 0.75;
/** The share of the range that a bound must cut off to be recorded. */
const LEAST_GAIN = 0.005;

/** Records `sign · source >= value` as the last pass, over this many rows, proved it, if that is worth a step. */
export function recordLastPass(
  relaxation: Relaxation,
  tableau: Tableau,
  rows: number,
  row: number,
  sign: number,
  value: number,
): Conflict | undefined {
  const { network, shapes, state } = relaxation;
  const neuron = tableau.neurons[row];
  const [low, high] = [shapes.get(neuron, layout.SHAPE_LOW), shapes.get(neuron, layout.SHAPE_HIGH)];
  const padded = roundedDown(value, high - low);
  if (!(padded - (sign > 0 ? low : -high) > LEAST_GAIN * (high - low))) return undefined;
  const bound = Bound.ofDouble(network.neurons[neuron].source, sign < 0, sign * padded, true);
  if (state.trail.isTrue(bound)) return undefined;
  const conflict = state.derive(bound, state.proof ? hintsOfLastPass(network, tableau, rows) : NO_HINTS);
  relaxation.sync();
  return conflict;
}

function tuneSide(relaxation: Relaxation, row: number, sign: number): Conflict | undefined {
  const { tableau } = relaxation;
  const { run } = relaxation.network.kernel;
  run.resetTuning(tableau.address, row + 1);
  for (let pass = 1; pass < INNER_PASSES; pass++) {
    run.lowerBound(tableau.address, row + 1, row, sign, true);
    run.followLines(tableau.address, tableau.reach(row));
    run.stepSlopes(tableau.address, tableau.reach(row), INNER_FIRST_STEP * INNER_DECAY ** (pass - 1));
  }
  return recordLastPass(
    relaxation,
    tableau,
    row + 1,
    row,
    sign,
    run.lowerBound(tableau.address, row + 1, row, sign, true),
  );
}

/** About what `tuneInnerBounds` would cost, in multiply-adds. */
export function innerTuningCost({ tableau, shapes }: Relaxation): number {
  const costBefore = [0];
  let total = 0;
  let firstUndecided = tableau.count;
  for (let row = 0; row < tableau.count; row++) {
    costBefore.push(costBefore[row] + tableau.cost(row) + 16);
    if (!shapes.undecided[tableau.neurons[row]]) continue;
    firstUndecided = Math.min(firstUndecided, row);
    if (tableau.reach(row) > firstUndecided) total += 4 * INNER_PASSES * costBefore[tableau.reach(row)];
  }
  return total;
}

export function* tuneInnerBounds(relaxation: Relaxation): Work<Conflict | undefined> {
  const { tableau, shapes } = relaxation;
  let firstUndecided = tableau.count;
  for (let row = 0; row < tableau.count; row++) {
    const neuron = tableau.neurons[row];
    if (shapes.undecided[neuron]) firstUndecided = Math.min(firstUndecided, row);
    if (tableau.reach(row) <= firstUndecided) continue;
    // The side nearer to zero goes first: it may fix the phase, and then the other does not matter.
    const nearer = shapes.get(neuron, layout.SHAPE_LOW) + shapes.get(neuron, layout.SHAPE_HIGH) > 0 ? 1 : -1;
    for (const sign of [nearer, -nearer]) {
      const conflict = shapes.undecided[neuron] ? tuneSide(relaxation, row, sign) : undefined;
      if (conflict) return conflict;
    }
    yield;
  }
  relaxation.firstChange = NOTHING_CHANGED;
  return undefined;
}
