// One entry an activation. Its meaning is written three times, apart: for the solver, in fractions and in SMT-LIB.
import fc from "fast-check";
import Fraction from "fraction.js";
import type { Rational } from "../../src/numbers/rational.js";
import type { Activation } from "../../src/problem/activation.js";
import { hardTanh, leakyRelu, RELU, SIGN, step } from "../../src/problem/catalogue.js";

interface Entry {
  readonly parameters: fc.Arbitrary<string[]>;
  build(parameters: Rational[]): Activation;
  value(z: Fraction, parameters: Fraction[]): Fraction;
  smt(z: string, parameters: string[]): string;
}

const oneOf = (...values: string[]): fc.Arbitrary<string> => fc.constantFrom(...values);

export const ACTIVATIONS = {
  relu: {
    parameters: fc.tuple(),
    build: () => RELU,
    value: (z) => (z.gt(0) ? z : new Fraction(0)),
    smt: (z) => `(ite (> ${z} 0.0) ${z} 0.0)`,
  },
  leakyRelu: {
    parameters: fc.tuple(oneOf("1/2", "1/10", "1/3", "-1", "2", "0", "1")),
    build: ([slope]) => leakyRelu(slope),
    value: (z, [slope]) => (z.lt(0) ? z.mul(slope) : z),
    smt: (z, [slope]) => `(ite (< ${z} 0.0) (* ${slope} ${z}) ${z})`,
  },
  hardTanh: {
    parameters: fc.tuple(oneOf("-1", "0", "-1/3"), oneOf("1", "2", "1/10", "0")),
    build: ([low, high]) => hardTanh(low, high),
    value: (z, [low, high]) => (z.lt(low) ? low : z.gt(high) ? high : z),
    smt: (z, [low, high]) => `(ite (< ${z} ${low}) ${low} (ite (> ${z} ${high}) ${high} ${z}))`,
  },
  sign: {
    parameters: fc.tuple(),
    build: () => SIGN,
    value: (z) => new Fraction(z.compare(0)),
    smt: (z) => `(ite (> ${z} 0.0) 1.0 (ite (< ${z} 0.0) (- 1.0) 0.0))`,
  },
  step: {
    parameters: fc.tuple(oneOf("0", "1", "1/10", "-1/3"), oneOf("0", "-1", "2"), oneOf("1", "1/3", "-1")),
    build: ([at, low, high]) => step(at, low, high),
    value: (z, [at, low, high]) => (z.gte(at) ? high : low),
    smt: (z, [at, low, high]) => `(ite (>= ${z} ${at}) ${high} ${low})`,
  },
} satisfies Record<string, Entry>;

export type ActivationName = keyof typeof ACTIVATIONS;
