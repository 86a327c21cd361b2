// Everything that the checker remembers between steps.
import { encodeClauses } from "../problem/clauses.js";
import { type Clause, type Literal, mergeSides } from "../problem/literal.js";
import type { Problem } from "../problem/problem.js";
import { Facts } from "./facts.js";
import type { Shortcut } from "./kernel/shortcut.js";
import { Unmet } from "./rejection.js";
import { RowCache } from "./sum.js";

export class State {
  /** The problem's variables and the selectors. */
  readonly variableCount: number;
  /** The facts of the root scope alone. A root view is a scope opened on them for one step. */
  readonly root: Facts;
  /** The facts of the root and of all open scopes. */
  readonly nested: Facts;
  /** One for each open scope, outermost first. */
  readonly assumptions: Literal[] = [];
  readonly rows: RowCache = new RowCache();
  /** The kernel for each of the two sets of facts, made on first use. An entry of undefined means to do without. */
  readonly shortcuts: Map<Facts, Shortcut | undefined> = new Map();
  hasWitness: boolean = false;
  exactReplays: number = 0;
  private readonly clauses: (Clause | undefined)[];

  constructor(
    readonly problem: Problem,
    reference: boolean,
  ) {
    const { variableCount, clauses } = encodeClauses(problem);
    this.variableCount = variableCount;
    this.clauses = [...clauses];
    this.root = new Facts(variableCount);
    this.nested = new Facts(variableCount);
    if (reference) this.shortcuts.set(this.root, undefined).set(this.nested, undefined);
  }

  /** Makes a change to the current scope. */
  change(effect: (facts: Facts) => void): void {
    effect(this.nested);
    if (this.assumptions.length === 0) effect(this.root);
  }

  openScope(assumption: Literal): void {
    this.assumptions.push(assumption);
    this.nested.open();
    this.nested.record(assumption);
  }

  leaveScope(): void {
    this.assumptions.pop();
    this.nested.leave();
  }

  clause(index: number): Clause {
    const clause = this.clauses[index];
    if (clause) return clause;
    throw new Unmet(`clause ${index} ${index in this.clauses ? "was forgotten" : "does not exist"}`);
  }

  addClause(literals: Clause): void {
    this.clauses.push(mergeSides(literals));
  }

  forgetClause(index: number): void {
    this.clause(index);
    this.clauses[index] = undefined;
  }
}
