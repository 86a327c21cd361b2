// Closes in on the supremum of one variable: witnesses raise it from below, and refutations bound it from above.
import { drive, TIMED_OUT } from "../../api/drive.js";
import { approximate } from "../../numbers/binary64.js";
import { floorDiv } from "../../numbers/integers.js";
import { Rational } from "../../numbers/rational.js";
import type { Solution } from "../../problem/evaluate.js";
import { allOf, type Formula } from "../../problem/formula.js";
import { Problem } from "../../problem/problem.js";
import type { End } from "../../problem/range.js";
import { type Height, heightAt, improve, isHigher, isPiecewiseLinear } from "./improve.js";
import type { Oracle } from "./oracle.js";

const TWO = Rational.of(2n);
/** Within a gap, every so many witnesses are improved exactly all the same, since only that shows unboundedness. */
const EXACT_EVERY = 16;
/** Witnesses in a row after which a sigmoid's or tanh's network is no longer searched for a bound. */
const MAX_DOUBLINGS = 100;

/** The solutions at which the goal exceeds an upper bound, as a problem for the solver. */
export type Beyond = (bound: End) => { readonly problem: Problem; lift?(found: Solution): readonly Rational[] };

export function narrowed(problem: Problem, ...parts: readonly Formula[]): Problem {
  const { blocks, formula, inputs, outputs, intervals } = problem;
  return new Problem(blocks, allOf([formula, ...parts]), inputs, outputs, intervals);
}

export function above(variable: number, { value, strict }: End): Formula {
  return { kind: "literal", literal: { variable, upper: false, value, strict: !strict } };
}

/** A short decimal that is above `value` by at most a positive `slack`, and by nine tenths of it at least. */
function decimalAbove(value: Rational, slack: Rational): Rational {
  const places = Math.ceil(1 - Math.log10(approximate(slack)));
  const top = value.add(slack);
  if (!Number.isFinite(places)) return top;
  const scale = 10n ** BigInt(Math.max(0, places));
  return Rational.of(floorDiv(top.n * scale, top.d), scale);
}

export class Maximiser {
  /** The highest that the goal is known to get. */
  best: Height | undefined;
  /** An upper bound that the solver has proved. */
  proved: End | undefined;
  isUnbounded: boolean = false;
  /** Why the search cannot go on. */
  obstacle: string | undefined;
  private witnesses: number = 0;

  constructor(
    readonly problem: Problem,
    readonly goal: number,
    private readonly oracle: Oracle,
    private readonly beyond: Beyond = (bound) => ({ problem: narrowed(problem, above(goal, bound)) }),
  ) {}

  isWithin(gap: Rational): boolean {
    const { best, proved } = this;
    if (this.isUnbounded) return true;
    if (!best || !proved) return false;
    return gap.isZero() ? !isHigher(proved, best) : proved.value.sub(best.value).compare(gap) <= 0;
  }

  /** Takes a solution of the problem and climbs from it. Returns false if the time runs out. */
  async offer(solution: Solution, gap: Rational, deadline: number): Promise<boolean> {
    const { problem, goal } = this;
    const keep = (height: Height): void => {
      if (!this.best || isHigher(height, this.best)) this.best = height;
    };
    keep(heightAt(solution, goal));
    if (!isPiecewiseLinear(problem)) return true;
    const exactly = gap.isZero() || ++this.witnesses % EXACT_EVERY === 0;
    const height = await drive(improve(problem, goal, solution, exactly), deadline, this.oracle.signal);
    if (height === TIMED_OUT) return false;
    if (height === "unbounded") this.isUnbounded = true;
    else keep(height);
    return true;
  }

  /** Asks the solver whether a bound holds, and learns from either answer. Returns false if the time runs out. */
  async test(bound: End, gap: Rational, deadline: number): Promise<boolean> {
    const { problem, lift } = this.beyond(bound);
    const answer = await this.oracle.solve(problem, deadline);
    if (answer.verdict === "timed-out") return false;
    if (answer.verdict === "unknown") this.obstacle = answer.reason;
    if (answer.verdict === "unsat") this.proved = bound;
    if (answer.verdict !== "sat") return true;
    const solution = lift ? await this.oracle.replay(this.problem, lift(answer.solution)) : answer.solution;
    return this.offer(solution, gap, deadline);
  }

  /** After a first `offer`, searches until the two bounds are within `gap`. Returns false if the time runs out. */
  async tighten(gap: Rational, deadline: number): Promise<boolean> {
    const gallops = !isPiecewiseLinear(this.problem);
    for (let slack = gap, count = 0; this.best && !this.isWithin(gap) && !this.obstacle; count++) {
      const { value, strict } = this.best;
      const bound = gap.isZero() ? { value, strict } : { value: decimalAbove(value, slack), strict: false };
      if (!(await this.test(bound, gap, deadline))) return false;
      slack = gallops && !this.proved ? slack.mul(TWO) : gap;
      if (gallops && !this.proved && count >= MAX_DOUBLINGS) this.obstacle = "no bound was found";
    }
    return true;
  }
}
