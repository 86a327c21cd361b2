import type { Operator } from "../operator.js";
import { ACTIVATIONS } from "./activations.js";
import { ARITHMETIC } from "./arithmetic.js";
import { CASTS } from "./casts.js";
import { CONDITIONS } from "./conditions.js";
import { CONSTANTS } from "./constants.js";
import { CONVOLUTIONS } from "./convolution.js";
import { EXTREMES } from "./extremes.js";
import { MATRIX_PRODUCTS } from "./matrix.js";
import { NORMALIZATIONS } from "./normalization.js";
import { PADDING } from "./pad.js";
import { REARRANGEMENTS } from "./rearrange.js";
import { REDUCTIONS } from "./reductions.js";
import { RESHAPES } from "./reshape.js";
import { RESIZES } from "./resize.js";

const FAMILIES = [
  ACTIVATIONS,
  ARITHMETIC,
  CASTS,
  CONDITIONS,
  CONSTANTS,
  CONVOLUTIONS,
  EXTREMES,
  MATRIX_PRODUCTS,
  NORMALIZATIONS,
  PADDING,
  REARRANGEMENTS,
  REDUCTIONS,
  RESHAPES,
  RESIZES,
];

/** Every operator of the standard domain that is read. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map(FAMILIES.flatMap((family) => Object.entries(family)));
