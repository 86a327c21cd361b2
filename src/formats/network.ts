// What a query needs of a network, whatever its file format.
import type { Work } from "../problem/work.js";
import type { Shape } from "./shape.js";
import type { Definer } from "./symbolic/definer.js";
import type { Element } from "./symbolic/element.js";

export interface Signal {
  readonly name: string;
  readonly shape: Shape;
}

export interface ComputedSignal extends Signal {
  readonly elements: readonly Element[];
}

export interface Network {
  /** The file's name, for messages. */
  readonly file: string;
  /** The name under which the user gave it. */
  readonly as: string | undefined;
  readonly inputs: readonly Signal[];
  /** The outputs, from row-major elements for each input. A network may be applied more than once. */
  apply(definer: Definer, inputs: readonly (readonly Element[])[]): Work<ComputedSignal[]>;
}
