// Two watched literals. A literal is a bound, so a clause watches a side of a variable and is visited whenever that
// side tightens.
import type { Bound } from "./bound.js";
import type { StoredClause, Trail } from "./trail.js";

export class Watches {
  /** For each side, the clauses with a watched literal that a bound on that side can make false. */
  private readonly lists: (StoredClause[] | undefined)[];

  constructor(
    private readonly trail: Trail,
    private readonly imply: (literal: Bound, reason: StoredClause) => void,
  ) {
    this.lists = new Array<StoredClause[] | undefined>(2 * trail.variableCount).fill(undefined);
  }

  attach(clause: StoredClause): void {
    if (clause.literals.length < 2) return;
    this.watch(clause.literals[0], clause);
    this.watch(clause.literals[1], clause);
  }

  /** Handles a tightened side. Returns a clause whose literals are all false, if it meets one. */
  visit(side: number): StoredClause | undefined {
    const list = this.lists[side];
    if (!list) return undefined;
    let conflict: StoredClause | undefined;
    let kept = 0;
    for (const clause of list) {
      if (clause.forgotten || (!conflict && this.moveWatch(clause, side ^ 1))) continue;
      list[kept++] = clause;
      const { literals } = clause;
      if (conflict || !this.trail.isFalse(literals[1]) || this.trail.isTrue(literals[0])) continue;
      if (this.trail.isFalse(literals[0])) conflict = clause;
      else this.imply(literals[0], clause);
    }
    list.length = kept;
    return conflict;
  }

  /** Puts the watched literal on this side second and, if it is false, looks for another to watch. */
  private moveWatch(clause: StoredClause, side: number): boolean {
    const { literals } = clause;
    const watched = literals[0].side === side ? literals[0] : literals[1];
    if (watched === literals[0]) {
      literals[0] = literals[1];
      literals[1] = watched;
    }
    if (!this.trail.isFalse(watched) || this.trail.isTrue(literals[0])) return false;
    for (let index = 2; index < literals.length; index++) {
      if (this.trail.isFalse(literals[index])) continue;
      literals[1] = literals[index];
      literals[index] = watched;
      this.watch(literals[1], clause);
      return true;
    }
    return false;
  }

  private watch(literal: Bound, clause: StoredClause): void {
    const list = this.lists[literal.side ^ 1];
    if (list) list.push(clause);
    else this.lists[literal.side ^ 1] = [clause];
  }
}
