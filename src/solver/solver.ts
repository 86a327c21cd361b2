// Puts the search and its theories together.
import { ExactTheory } from "../../theories/exact/exact-theory.js";
import { FastTheory } from "../../theories/fast/fast-theory.js";
import { FloatNetwork } from "../../theories/linear/float-network.js";
import { Falsifier } from "../falsify/falsifier.js";
import { encodeClauses } from "../problem/clauses.js";
import type { Problem } from "../problem/problem.js";
import type { Work } from "../problem/work.js";
import { type Answer, Search, type SearchSettings } from "../search/search.js";
import type { Counters, Theory } from "../search/theory.js";

export interface SolverSettings extends SearchSettings {
  readonly arithmetic?: "fast" | "exact";
  readonly splits?: "auto" | "phases";
  readonly falsify?: boolean;
}

export class Solver {
  private readonly search: Search;

  constructor(
    private readonly problem: Problem,
    private readonly settings: SolverSettings = {},
  ) {
    this.search = new Search(encodeClauses(problem), problem.size, settings);
  }

  get counters(): Readonly<Counters> {
    return this.search.counters;
  }

  /** An `unsat` leaves the proof complete. A `sat` adds nothing to it. */
  *solve(): Work<Answer> {
    return yield* this.search.solve(yield* this.createTheory());
  }

  private *createTheory(): Work<Theory> {
    const { problem, search } = this;
    const { arithmetic = "fast", splits = "auto", falsify = true } = this.settings;
    const exact = new ExactTheory(problem, search, falsify);
    if (arithmetic === "exact") return exact;
    const network = new FloatNetwork(problem, search.state.trail);
    yield* network.load();
    const falsifier = falsify ? new Falsifier(network, search.state.trail, 0) : undefined;
    return new FastTheory(network, search, exact, falsifier, splits === "auto");
  }
}
