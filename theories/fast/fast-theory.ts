// The fast path. At each node, cheapest first: sweep the bounds, tune a bound on the property, try its minimiser as a
// counterexample, and then bisect an input, or solve the LP and split a phase. What floats cannot settle goes to the
// exact theory.
import type { Falsifier } from "../../src/falsify/falsifier.js";
import type { Work } from "../../src/problem/work.js";
import type { Bound } from "../../src/search/bound.js";
import type { SearchContext } from "../../src/search/search.js";
import { conflictFinding, type Finding, type Theory } from "../../src/search/theory.js";
import type { ExactTheory } from "../exact/exact-theory.js";
import type { FloatNetwork } from "../linear/float-network.js";
import * as layout from "../linear/kernel/layout.js";
import { BisectionGauge } from "./bisection-gauge.js";
import { InputSplitter } from "./input-split.js";
import { NodeLp } from "./node-lp.js";
import { splitPhase } from "./phase-split.js";
import { inputThatSeparates, splitTowardsBox, unboundedSides } from "./regions.js";
import { type Constraint, INPUTS_CHANGED, NOTHING_CHANGED, Relaxation } from "./relaxation.js";
import { firstSweep, sweep } from "./sweep.js";
import { Tuner } from "./tune.js";

type Step = Work<Finding | undefined>;

/** With more undecided neurons, a sweep costs too much to follow every phase split. */
const MAX_RESWEPT_NEURONS = 200;
/** The share of a pass's cost that a smaller tableau must save. */
const WORTH_SHRINKING = 0.1;
/** A disjunction with more options is not tried option by option at every node. */
const MAX_PROBED_OPTIONS = 24;

export class FastTheory implements Theory {
  private readonly relaxation: Relaxation;
  private readonly tuner: Tuner;
  private readonly inputSplitter: InputSplitter;
  private readonly gauge: BisectionGauge;
  private lp: NodeLp | undefined;
  /** The options that were tried in vain since the last sweep. */
  private readonly probed = new Set<Bound>();

  constructor(
    private readonly network: FloatNetwork,
    private readonly context: SearchContext,
    private readonly exact: ExactTheory,
    private readonly falsifier: Falsifier | undefined,
    private readonly splitsInputs: boolean,
  ) {
    this.relaxation = new Relaxation(network, context.state);
    this.tuner = new Tuner(this.relaxation);
    this.inputSplitter = new InputSplitter(this.relaxation);
    this.gauge = new BisectionGauge(context.state, network.inputs.length);
    context.state.onBacktrack((level) => {
      if (!this.lp?.survives(level)) this.lp = undefined;
    });
  }

  *check(): Work<Finding> {
    const solution = this.falsifier && (yield* this.falsifier.explore(this.relaxation.rootTableau));
    if (solution) return { kind: "sat", solution };
    if (this.exact.isEngaged) return yield* this.exact.check();
    const finding = (yield* this.tighten()) ?? (yield* this.boundProperty()) ?? (yield* this.branch());
    return finding ?? (yield* this.exact.check());
  }

  private get bisects(): boolean {
    return this.splitsInputs && this.gauge.pays(this.relaxation.undecidedCount());
  }

  private *tighten(): Step {
    const { relaxation, context } = this;
    relaxation.sync();
    if (relaxation.baseLevel < 0) {
      const sides = unboundedSides(context, this.network.inputs);
      const literal = sides.length > 0 ? splitTowardsBox(context, sides) : undefined;
      if (literal) return { kind: "split", literal };
      const finding = yield* this.sweepNewBox();
      if (finding) return finding;
      this.startNode();
    }
    for (;;) {
      const conflict = context.state.propagate();
      if (conflict) return conflictFinding(conflict);
      relaxation.sync();
      if (!this.wantsSweep()) return undefined;
      const crossing = yield* sweep(relaxation);
      if (crossing) return conflictFinding(crossing);
      this.startNode();
    }
  }

  /** On a large network this is most of the work, so the falsifier gets its share meanwhile. */
  private *sweepNewBox(): Step {
    const work = firstSweep(this.relaxation);
    for (;;) {
      const { done, value } = work.next();
      if (done) return value === "out of range" ? yield* this.exact.check() : value && conflictFinding(value);
      yield;
      const solution = this.falsifier && (yield* this.falsifier.explore(this.network.tableau));
      if (solution) return { kind: "sat", solution };
    }
  }

  private wantsSweep(): boolean {
    const { firstChange } = this.relaxation;
    if (firstChange === INPUTS_CHANGED) return true;
    return firstChange !== NOTHING_CHANGED && this.relaxation.undecidedCount() <= MAX_RESWEPT_NEURONS;
  }

  private startNode(): void {
    this.probed.clear();
    if (this.bisects || this.context.state.trail.level === this.relaxation.baseLevel)
      this.relaxation.shrink(WORTH_SHRINKING);
    this.inputSplitter.forget();
  }

  /** Tries to refute the constraints that hold now, or each option of a disjunction together with them. */
  private *boundProperty(): Step {
    const { state, choices } = this.context;
    if (this.lp?.suits(this.relaxation.constraints()) && !this.bisects) return undefined;
    const [options] = choices.open();
    if (!options) return yield* this.tune();
    if (options.length > MAX_PROBED_OPTIONS) return undefined;
    const { level } = state.trail;
    for (const option of options) {
      if (this.probed.has(option) || this.separatingInput(option) >= 0) continue;
      state.decide(option);
      const conflict = state.propagate();
      if (conflict) return conflictFinding(conflict);
      this.relaxation.sync();
      const finding = yield* this.tune();
      if (finding) return finding;
      state.backtrack(level);
      this.relaxation.sync();
      this.probed.add(option);
    }
    return undefined;
  }

  private *tune(): Step {
    const constraints = this.relaxation.constraints();
    const conflict = this.tuner.refute(constraints);
    if (conflict) return conflictFinding(conflict);
    this.inputSplitter.note(this.tuner.coefficients);
    return yield* this.tryPoint(this.tuner.minimiser, constraints);
  }

  /** Hands a point of this node to the falsifier, with how far it is from meeting the node's constraints. */
  private *tryPoint(point: Float64Array, constraints: readonly Constraint[]): Step {
    if (!this.falsifier) return undefined;
    const { kernel } = this.network;
    const { tableau, shapes } = this.relaxation;
    kernel.values.set(point);
    kernel.run.evaluate(tableau.address, tableau.count, 0);
    let violation = Number.NEGATIVE_INFINITY;
    for (const { neuron, sign } of constraints) {
      const limit = shapes.get(neuron, sign > 0 ? layout.SHAPE_HIGH : layout.SHAPE_LOW);
      violation = Math.max(violation, sign * (kernel.sources[tableau.rowOf(neuron)] - limit));
    }
    const solution = yield* this.falsifier.consider(this.relaxation.rootTableau, point, violation);
    return solution && { kind: "sat", solution };
  }

  private separatingInput(option: Bound): number {
    return inputThatSeparates(this.context, option, this.network.columnOf, this.network.inputs.length);
  }

  private *branch(): Step {
    const [options] = this.context.choices.open();
    const separating = options ? this.separatingInput(options[0]) : -1;
    if (options && options.length > MAX_PROBED_OPTIONS && separating >= 0 && this.splitsInputs) {
      return { kind: "split", literal: this.inputSplitter.bisect(separating, Number.NEGATIVE_INFINITY) };
    }
    const isBounded = !options || (options.length <= MAX_PROBED_OPTIONS && separating < 0);
    const half = isBounded && this.bisects ? this.inputSplitter.split(this.tuner.minimiser) : undefined;
    if (half) this.gauge.noteBisection(this.relaxation.openPhaseCount());
    const literal = half ?? options?.[0];
    return literal ? { kind: "split", literal } : yield* this.solveLp();
  }

  private *solveLp(): Step {
    const { relaxation } = this;
    const constraints = relaxation.constraints();
    for (let isFresh = false; !isFresh; ) {
      if (!this.lp?.suits(constraints)) {
        this.lp = NodeLp.create(relaxation, constraints, this.tuner.coefficients);
        isFresh = true;
      }
      const { lp } = this;
      const outcome = lp ? yield* lp.solve() : "failed";
      if (!lp || outcome === "failed") continue;
      if (outcome !== "feasible") return conflictFinding(outcome);
      const finding = yield* this.tryPoint(lp.point, constraints);
      const literal = splitPhase(relaxation, lp, this.context.activity);
      return finding ?? (literal && { kind: "split", literal });
    }
    return undefined;
  }
}
