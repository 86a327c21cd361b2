// What every dialect of queries provides.
import type { Rational } from "../numbers/rational.js";
import type { Problem } from "../problem/problem.js";
import type { Work } from "../problem/work.js";
import type { Network } from "./network.js";

export interface BoundQuery {
  readonly problem: Problem;
  /** What the user should know about how the files were read. */
  readonly notes: readonly string[];
  /** The values of the problem's inputs and outputs, in the query's dialect. */
  formatWitness(inputs: readonly Rational[], outputs: readonly Rational[]): string;
}

/** A parsed query. Only it knows how many networks it takes, and how their variables are named and tied. */
export interface Query {
  bind(networks: readonly Network[]): Work<BoundQuery>;
}
