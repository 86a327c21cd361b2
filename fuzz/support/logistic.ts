// The logistic function in big.js, by other means than the product's.
import Big from "big.js";
import Fraction from "fraction.js";

const PLACES = 50;
const Decimal = Big();
Decimal.DP = PLACES + 5;

/** Beyond this, σ is 0 or 1 in all the places kept. */
const SATURATED = 120;

/** e^-t for t >= 0: a series for a small power-of-two fraction of t, and then squarings. */
function decay(t: Big): Big {
  if (t.gt("0.05")) return decay(t.div(2)).pow(2).round(Decimal.DP);
  let sum = new Decimal(1);
  for (let k = 1, term = sum; !term.eq(0); k++) {
    term = term.times(t).div(-k);
    sum = sum.plus(term);
  }
  return sum;
}

/** Within 10^-49 of the truth. σ(0) = 1/2 and σ(z) + σ(−z) = 1 hold exactly. */
export function logistic(z: Fraction): Fraction {
  if (z.lt(0)) return new Fraction(1).sub(logistic(z.neg()));
  if (z.gt(SATURATED)) return new Fraction(1);
  const digits = new Decimal(`1e${PLACES}`).div(decay(new Decimal(`${z.n}`).div(`${z.d}`)).plus(1));
  return new Fraction(BigInt(digits.toFixed(0)), 10n ** BigInt(PLACES));
}
