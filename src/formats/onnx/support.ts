// What the reader accepts, for `supports` and the messages.
import { OPERATORS } from "./operators/table.js";

export const OPSETS: { readonly lowest: number; readonly highest: number } = { lowest: 6, highest: 26 };

export const OPERATOR_NAMES: readonly string[] = [...OPERATORS.keys()].sort();
