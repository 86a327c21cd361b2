import type { Operator } from "../operator.js";
import { ACTIVATIONS } from "./activations.js";
import { ARITHMETIC } from "./arithmetic.js";
import { CONSTANTS } from "./constants.js";
import { MATRIX_PRODUCTS } from "./matrix.js";
import { RESHAPES } from "./reshape.js";

const FAMILIES = [ACTIVATIONS, ARITHMETIC, CONSTANTS, MATRIX_PRODUCTS, RESHAPES];

/** Every operator of the standard domain that is read. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map(FAMILIES.flatMap((family) => Object.entries(family)));
