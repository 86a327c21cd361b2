// The disjunctions of the query, as things to branch on.
import type { Bound } from "./bound.js";
import type { Trail } from "./trail.js";

interface Choice {
  /** The selector under which one option must hold; none at the top of the formula. */
  readonly selector: Bound | undefined;
  /** Ever shorter lists of its options, each without those that were false at some level. The first has all. */
  readonly remaining: { readonly level: number; readonly options: readonly Bound[] }[];
}

export class Choices {
  private readonly choices: Choice[] = [];
  /** For each selector variable, the literals that it implies directly. */
  private readonly consequences = new Map<number, Bound[]>();

  /** Variables from `firstSelector` on are selectors. */
  constructor(
    private readonly trail: Trail,
    clauses: readonly (readonly Bound[])[],
    private readonly firstSelector: number,
  ) {
    for (const clause of clauses) {
      const guard = clause.find((literal) => literal.variable >= firstSelector && literal.upper);
      const options = clause.filter((literal) => literal !== guard);
      if (options.length > 1) {
        this.choices.push({ selector: guard?.negated(), remaining: [{ level: 0, options }] });
      } else if (guard) {
        if (!this.consequences.has(guard.variable)) this.consequences.set(guard.variable, []);
        this.consequences.get(guard.variable)?.push(...options);
      }
    }
  }

  /** The remaining options of each disjunction that must hold and does not yet. With none, the formula holds. */
  open(): (readonly Bound[])[] {
    const { trail } = this;
    const open: (readonly Bound[])[] = [];
    for (const { selector, remaining } of this.choices) {
      const known = remaining[remaining.length - 1].options;
      if ((selector && !trail.isTrue(selector)) || known.some((option) => trail.isTrue(option))) continue;
      const options = known.filter((option) => !trail.isFalse(option));
      if (2 * options.length < known.length) remaining.push({ level: trail.level, options });
      open.push(options);
    }
    return open;
  }

  backtrack(level: number): void {
    for (const { remaining } of this.choices) while (remaining[remaining.length - 1].level > level) remaining.pop();
  }

  /** The bounds on the problem's variables that an option asserts outright. */
  boundsOf(option: Bound): readonly Bound[] {
    return option.variable < this.firstSelector ? [option] : (this.consequences.get(option.variable) ?? []);
  }

  /** The tightest bound on a side that every one of the options asserts, if there is one. */
  commonBound(options: readonly Bound[], side: number): Bound | undefined {
    let weakest: Bound | undefined;
    for (const option of options) {
      const bound = this.boundsOf(option).find((candidate) => candidate.side === side);
      if (!bound) return undefined;
      if (!weakest || weakest.implies(bound)) weakest = bound;
    }
    return weakest;
  }
}
