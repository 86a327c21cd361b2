// The named activations.
import { Rational } from "../numbers/rational.js";
import { type Activation, type Breakpoint, fromPieces, type Line } from "./activation.js";

const { ZERO, ONE, MINUS_ONE } = Rational;
const IDENTITY: Line = { slope: ONE, intercept: ZERO };

const flat = (intercept: Rational): Line => ({ slope: ZERO, intercept });
const ownedByLeft = (at: Rational): Breakpoint => ({ at, owner: "left" });
const ownedByRight = (at: Rational): Breakpoint => ({ at, owner: "right" });

export const RELU: Activation = fromPieces("relu", [ownedByLeft(ZERO)], [flat(ZERO), IDENTITY]);

/** -1, 0 or 1, as ONNX defines it. */
export const SIGN: Activation = fromPieces(
  "sign",
  [ownedByRight(ZERO), ownedByLeft(ZERO)],
  [flat(MINUS_ONE), flat(ZERO), flat(ONE)],
);

export function leakyRelu(slope: Rational): Activation {
  return fromPieces("leaky relu", [ownedByLeft(ZERO)], [{ slope, intercept: ZERO }, IDENTITY]);
}

/** Clamps to [low, high]. */
export function hardTanh(low: Rational, high: Rational): Activation {
  return fromPieces("hard tanh", [ownedByRight(low), ownedByLeft(high)], [flat(low), IDENTITY, flat(high)]);
}

/** `low` below `at`, and `high` from there on. */
export function step(at: Rational, low: Rational, high: Rational): Activation {
  return fromPieces("step", [ownedByRight(at)], [flat(low), flat(high)]);
}
