// What the reader accepts.
import { InputError } from "../input-error.js";
import { OPERATORS } from "./operators/table.js";

export const OPSETS: { readonly lowest: number; readonly highest: number } = { lowest: 6, highest: 28 };

export const OPERATOR_NAMES: readonly string[] = [...OPERATORS.keys()].sort();

/** Outside this range an operator's name may mean something else. */
export function requireKnownOpset(opset: number): void {
  if (opset >= OPSETS.lowest && opset <= OPSETS.highest) return;
  throw new InputError(`expected an opset from ${OPSETS.lowest} to ${OPSETS.highest}, got ${opset}`, {
    place: "graph",
  });
}
