// VNN-LIB 1.0's names: X_i for the inputs and Y_j for the outputs.
import { quote } from "../input-error.js";
import { formatShape, type Shape } from "../shape.js";
import type { Atom, Script } from "./expressions.js";
import type { Names } from "./terms.js";

/** All of a network's inputs, or all of its outputs. */
export interface Side {
  readonly shape: Shape;
  readonly variables: readonly number[];
}

const NAME = /^[XY](?:_\d{1,15}){1,32}$/;
const NOUNS = { X: "inputs", Y: "outputs" } as const;

/** One index is flat. Several go with the last dimensions, and any dimension left over on either side must be 1. */
function flatIndex(name: string, { shape, variables }: Side): number | undefined {
  if (!name.includes("_", 2)) {
    const index = Number(name.slice(2));
    return index < variables.length ? index : undefined;
  }
  const indices = name.slice(2).split("_").map(Number);
  const rank = Math.max(indices.length, shape.length);
  let flat = 0;
  for (let axis = -rank; axis < 0; axis++) {
    const dimension = shape.at(axis) ?? 1;
    const index = indices.at(axis);
    if (index === undefined ? dimension !== 1 : index >= dimension) return undefined;
    flat = flat * dimension + (index ?? 0);
  }
  return flat;
}

/** Declarations are optional, but a query that declares any input must declare them all, and so for the outputs. */
export function bindNames(script: Script, declared: readonly Atom[], file: string, inputs: Side, outputs: Side): Names {
  const sides = { X: inputs, Y: outputs };
  const letterOf = (name: Atom): "X" | "Y" => {
    if (NAME.test(name.text)) return name.text[0] === "X" ? "X" : "Y";
    throw script.fault(name, `unknown name ${quote(name.text)}: expected an input X_i or an output Y_j`);
  };
  const indexOf = (name: Atom, letter: "X" | "Y"): number => {
    const side = sides[letter];
    const index = flatIndex(name.text, side);
    if (index !== undefined) return index;
    const has = `${side.variables.length} ${NOUNS[letter]} of shape ${formatShape(side.shape)}`;
    throw script.fault(name, `${name.text} does not exist: ${file} has ${has}`);
  };

  for (const letter of ["X", "Y"] as const) {
    const names = declared.filter((name) => letterOf(name) === letter);
    const size = sides[letter].variables.length;
    const count = new Set(names.map(({ text }) => text)).size;
    if (count > 0 && count !== size) {
      throw script.fault(
        names[names.length - 1],
        `the query declares ${count} ${NOUNS[letter]}, but ${file} has ${size}`,
      );
    }
    const seen = new Uint8Array(size);
    for (const name of names) {
      if (seen[indexOf(name, letter)]++ > 0) throw script.fault(name, `${name.text} is declared twice`);
    }
  }

  return (name) => {
    const letter = letterOf(name);
    return sides[letter].variables[indexOf(name, letter)];
  };
}
