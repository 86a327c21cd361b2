// Sigmoid and tanh. Their values are irrational, so trusted code only ever encloses them.
import { approximate, fromDouble } from "../numbers/binary64.js";
import { bitLength } from "../numbers/integers.js";
import { type Enclosure, logistic } from "../numbers/logistic.js";
import { Rational } from "../numbers/rational.js";
import type { End, Range } from "./range.js";

/** gain · σ(rate · z) + offset, with positive gain and rate. */
export interface Smooth {
  readonly kind: "smooth";
  readonly name: string;
  readonly gain: Rational;
  readonly rate: Rational;
  readonly offset: Rational;
}

const { ZERO, ONE } = Rational;
const BITS = 64;

const least = (a: Rational, b: Rational): Rational => (a.compare(b) <= 0 ? a : b);
const greatest = (a: Rational, b: Rational): Rational => (a.compare(b) >= 0 ? a : b);

export function encloseSmooth({ gain, rate, offset }: Smooth, z: Rational, bits: number = BITS): Enclosure {
  const { low, high } = logistic(rate.mul(z), bits);
  return { low: gain.mul(low).add(offset), high: gain.mul(high).add(offset) };
}

/** About where σ' = slope on the convex side. Any answer is sound; a good one makes the bound tight. */
function touchingPoint(slope: Rational): Rational {
  const k = Math.min(0.25, Math.max(approximate(slope), 1e-300));
  const p = (2 * k) / (1 + Math.sqrt(1 - 4 * k));
  return fromDouble(Math.log(p / (1 - p)));
}

/** At most σ(y) − slope·y on [from, to], where σ is convex and so lies above each of its tangents. */
function convexInfimum(slope: Rational, from: Rational | undefined, to: Rational): Rational {
  // Further left, −slope·y alone exceeds the value at `to`.
  const farthest = to.sub(ONE.div(slope));
  const start = from ? greatest(from, farthest) : farthest;
  const t = greatest(start, least(to, touchingPoint(slope)));
  const width = to.sub(start);
  const { low, high } = logistic(t, BITS + bitLength(width.n / width.d));
  // σ' = σ(1 − σ) grows with σ up to 1/2, and is never above 1/4.
  const derivative = (p: Rational): Rational => p.mul(ONE.sub(p)).sub(slope);
  const leftwards = derivative(least(high, Rational.of(1n, 2n))).mul(start.sub(t));
  const rightwards = derivative(low).mul(to.sub(t));
  return low.sub(slope.mul(t)).add(least(leftwards, rightwards));
}

/** At most the infimum of σ(y) − slope·y between two ends. */
function logisticInfimum(slope: Rational, from: Rational | undefined, to: Rational | undefined): End | undefined {
  const at = (y: Rational): Rational => logistic(y, BITS).low.sub(slope.mul(y));
  if (slope.isZero()) {
    const value = from ? at(from) : ZERO;
    return { value, strict: value.isZero() };
  }
  if (slope.sign < 0) return from && { value: at(from), strict: false };
  if (!to) return undefined;
  // Where σ is concave the least value is at an end, and the left one is `from` or belongs to the convex part.
  const left = from && from.sign >= 0 ? at(from) : convexInfimum(slope, from, least(to, ZERO));
  return { value: least(left, at(to)), strict: false };
}

/**
 * A lower bound on c·f(z) − m·z over a non-empty range, for c other than 0. It is short of the infimum by less than
 * 2^-44 · |c|, and strict only at an asymptote.
 */
export function smoothInfimum(f: Smooth, c: Rational, m: Rational, { lower, upper }: Range): End | undefined {
  // With y = ±rate·z, and σ(−y) = 1 − σ(y), the sum is size · (σ(y) − slope·y) + constant for a positive size.
  const rate = c.sign > 0 ? f.rate : f.rate.neg();
  const size = c.abs().mul(f.gain);
  const constant = c.mul(c.sign > 0 ? f.offset : f.offset.add(f.gain));
  const [from, to] = c.sign > 0 ? [lower, upper] : [upper, lower];
  const infimum = logisticInfimum(m.div(size.mul(rate)), from?.value.mul(rate), to?.value.mul(rate));
  return infimum && { value: size.mul(infimum.value).add(constant), strict: infimum.strict };
}
