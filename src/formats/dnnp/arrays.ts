// NumPy's arrays, whose elements are exact linear forms.
import { abs } from "../../numbers/integers.js";
import { Rational } from "../../numbers/rational.js";
import type { Work } from "../../problem/work.js";
import type { Operand } from "../binding.js";
import { InputError } from "../input-error.js";
import { tabulate } from "../pace.js";
import { boundedSize, broadcastIndex, broadcastShapes, formatShape, type Shape, sizeOf } from "../shape.js";

const { ZERO, ONE, MINUS_ONE } = Rational;

/** No coefficient is 0. */
export interface Form {
  readonly terms: ReadonlyMap<Operand, Rational>;
  readonly constant: Rational;
}

/** A number is an array of rank 0. */
export interface Tensor {
  readonly kind: "array";
  readonly shape: Shape;
  readonly elements: readonly Form[];
}

/** An index, or the ends of a slice. Negative ones count from the end. */
export type Selector = number | { readonly from: number | undefined; readonly to: number | undefined };

/** Without a limit, a short file could ask for hours of arithmetic. */
const MAX_BITS = 65536;
const TOO_LARGE = 1n << BigInt(MAX_BITS);
export const MAX_RANK = 32;
const NO_TERMS: Form["terms"] = new Map();

export const constantForm = (constant: Rational): Form => ({ terms: NO_TERMS, constant });
export const operandForm = (operand: Operand): Form => ({ terms: new Map([[operand, ONE]]), constant: ZERO });
export const scalar = (value: Rational): Tensor => tensor([], [constantForm(value)]);

export function tensor(shape: Shape, elements: readonly Form[]): Tensor {
  if (shape.length > MAX_RANK) throw new InputError(`an array may have at most ${MAX_RANK} dimensions`);
  return { kind: "array", shape, elements };
}

function bounded(value: Rational): Rational {
  if (abs(value.n) < TOO_LARGE && value.d < TOO_LARGE) return value;
  throw new InputError(`this arithmetic gives a number of more than ${MAX_BITS} bits`);
}

/** a + factor · b. */
function addMultiple(a: Form, b: Form, factor: Rational): Form {
  const constant = bounded(a.constant.add(b.constant.mul(factor)));
  if (b.terms.size === 0) return { terms: a.terms, constant };
  const terms = new Map(a.terms);
  for (const [operand, coefficient] of b.terms) {
    const total = bounded(coefficient.mul(factor).add(terms.get(operand) ?? ZERO));
    if (total.isZero()) terms.delete(operand);
    else terms.set(operand, total);
  }
  return { terms, constant };
}

export const subtract = (a: Form, b: Form): Form => addMultiple(a, b, MINUS_ONE);
const times = (form: Form, factor: Rational): Form => addMultiple(constantForm(ZERO), form, factor);

function multiply(a: Form, b: Form): Form {
  if (a.terms.size > 0 && b.terms.size > 0) throw new InputError("a product of variables is not linear");
  return a.terms.size > 0 ? times(a, b.constant) : times(b, a.constant);
}

function divide(a: Form, b: Form): Form {
  if (b.terms.size > 0) throw new InputError("division by a variable is not linear");
  if (b.constant.isZero()) throw new InputError("division by zero");
  return times(a, ONE.div(b.constant));
}

function power(base: Form, { terms, constant: exponent }: Form): Form {
  if (base.terms.size > 0 || terms.size > 0 || exponent.d !== 1n) {
    throw new InputError("a power needs a constant base and a whole exponent");
  }
  let result = ONE;
  for (const digit of abs(exponent.n).toString(2)) {
    result = bounded(result.mul(result).mul(digit === "1" ? base.constant : ONE));
  }
  return exponent.sign < 0 ? divide(constantForm(ONE), constantForm(result)) : constantForm(result);
}

const ARITHMETIC: Readonly<Record<string, (a: Form, b: Form) => Form>> = {
  "+": (a, b) => addMultiple(a, b, ONE),
  "-": subtract,
  "*": multiply,
  "/": divide,
  "**": power,
};

/** One of + - * / **, element by element and with broadcasting. */
export function* calculate(operator: string, a: Tensor, b: Tensor): Work<Tensor> {
  const shape = broadcastShapes(a.shape, b.shape);
  const [inA, inB] = [broadcastIndex(a.shape, shape), broadcastIndex(b.shape, shape)];
  const apply = ARITHMETIC[operator];
  return tensor(
    shape,
    yield* tabulate(boundedSize(shape), (index) => apply(a.elements[inA(index)], b.elements[inB(index)])),
  );
}

/** The array whose first axis runs through the rows. */
export function stack(rows: readonly Tensor[]): Tensor {
  const inner = rows[0]?.shape ?? [];
  if (rows.some(({ shape }) => shape.join() !== inner.join())) {
    throw new InputError("the rows of this array differ in shape");
  }
  const shape = [rows.length, ...inner];
  boundedSize(shape);
  return tensor(
    shape,
    rows.flatMap(({ elements }) => elements),
  );
}

/** One dimension may be -1, and is then inferred. */
export function reshape({ shape: old, elements }: Tensor, wanted: Shape): Tensor {
  const open = wanted.indexOf(-1);
  const rest = sizeOf(wanted.filter((_, axis) => axis !== open));
  const shape = wanted.map((dimension, axis) => (axis === open ? elements.length / rest : dimension));
  if (shape.every((dimension) => Number.isInteger(dimension) && dimension >= 0) && sizeOf(shape) === elements.length) {
    return tensor(shape, elements);
  }
  throw new InputError(`an array of shape ${formatShape(old)} cannot take the shape ${formatShape(wanted)}`);
}

export function select(array: Tensor, selectors: readonly Selector[]): Tensor {
  const fault = (reason: string): InputError => new InputError(`${reason} for the shape ${formatShape(array.shape)}`);
  if (selectors.length > array.shape.length) throw fault("too many indices");
  const shape: number[] = [];
  let positions = [0];
  array.shape.forEach((dimension, axis) => {
    const selector = selectors[axis] ?? { from: 0, to: dimension };
    const all = Array.from({ length: dimension }, (_, index) => index);
    const isIndex = typeof selector === "number";
    if (isIndex && all.at(selector) === undefined) throw fault(`the index ${selector} is out of range`);
    const picked = isIndex ? [all.at(selector) as number] : all.slice(selector.from, selector.to);
    if (!isIndex) shape.push(picked.length);
    positions = positions.flatMap((position) => picked.map((index) => position * dimension + index));
  });
  return tensor(
    shape,
    positions.map((position) => array.elements[position]),
  );
}
