// What every dialect of queries provides.
import type { Rational } from "../numbers/rational.js";
import type { Problem } from "../problem/problem.js";
import type { Work } from "../problem/work.js";
import type { Network } from "./network.js";
import type { Shape } from "./shape.js";

export interface PresentedOutputs {
  readonly values: Rational[];
  /** Whether a dropped Softmax was applied, which is done in floating point. */
  readonly approximate: boolean;
}

export interface BoundQuery {
  readonly problem: Problem;
  /** The shape of the problem's inputs, if they are one tensor of the first network. */
  readonly inputShape?: Shape;
  /** What the user should know about how the files were read. */
  readonly notes: readonly string[];
  /** The networks' outputs, from the values of the problem's. They differ where a final Softmax was dropped. */
  presentOutputs(outputs: readonly Rational[]): PresentedOutputs;
  /** A witness in the query's dialect, from the problem's inputs and the values that `presentOutputs` gave. */
  formatWitness(inputs: readonly Rational[], outputs: readonly Rational[]): string;
}

/** A parsed query. Only it knows how many networks it takes, and how their variables are named and tied. */
export interface Query {
  bind(networks: readonly Network[]): Work<BoundQuery>;
}
