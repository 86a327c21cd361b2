import type { Bound } from "./bound.js";
import type { StoredClause, Trail } from "./trail.js";

/** A part of a search that someone else may do. */
export interface Donation {
  readonly cube: readonly Bound[];
  /** Learned clauses that refute whatever else of the donor's cube neither of the two still has to search. */
  readonly clauses: readonly StoredClause[];
}

/** The literals that one run of the search assumes. They are decided before anything else. */
export class Cube {
  private readonly literals: Bound[];

  constructor(
    private readonly trail: Trail,
    literals: readonly Bound[],
  ) {
    this.literals = [...literals];
  }

  /** An assumption that does not hold yet. It may be false. */
  next(): Bound | undefined {
    return this.literals.find((literal) => !this.trail.isTrue(literal));
  }

  /** Gives away the other side of the first decision, which becomes an assumption. Leaves are not worth giving. */
  donate(): Donation | undefined {
    const { trail } = this;
    const level = trail.decisions().findIndex((decision) => !this.literals.includes(decision));
    if (level < 0 || level + 1 >= trail.level) return undefined;
    const cube = [...this.literals];
    const clauses: StoredClause[] = [];
    const isRuledOut = (literal: Bound): boolean =>
      cube.some((given) => given.side === (literal.side ^ 1) && given.contradicts(literal));
    for (const { bound, reason } of trail.facts.slice(0, trail.levelStarts[level])) {
      if (typeof reason === "string" || reason.glue === 0) continue;
      if (!reason.literals.every((literal) => literal === bound || isRuledOut(literal))) continue;
      cube.push(bound);
      clauses.push(reason);
    }
    const decision = trail.facts[trail.levelStarts[level]].bound;
    this.literals.push(decision);
    return { cube: [...cube, decision.negated()], clauses };
  }
}
