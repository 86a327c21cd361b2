import type { Node } from "../fast/node.js";
import type { Strategy } from "../fast/strategy.js";
import { Clipping } from "./clipping.js";

/** By their names in src/solver/techniques.ts, in the order in which they run. */
const STRATEGIES: Readonly<Record<string, (node: Node) => Strategy>> = {
  clipping: (node) => new Clipping(node),
};

export function strategiesFor(node: Node): Strategy[] {
  return Object.entries(STRATEGIES).flatMap(([name, create]) => (node.settings.uses(name) ? [create(node)] : []));
}
