// A graph that grows at random. Its numbers are small integers or halves, so that float32 rarely has to round.
import { signalsOf } from "./onnx-oracle.js";
import type { AttributeSpec, ModelSpec, NodeSpec, TensorSpec } from "./onnx-writer.js";
import type { Random } from "./seeded.js";

export const sizeOf = (shape: number[]) => shape.reduce((a, b) => a * b, 1);
export const axesOf = (shape: number[]) => shape.map((_, axis) => axis);

export interface Value {
  name: string;
  shape: number[];
  /** Whether the runtime may have rounded it. No jump may follow such a value. */
  isRough: boolean;
}

/** Undefined leaves an attribute out. A bare number or list is of integers. */
export type Attributes = Record<string, AttributeSpec | number | number[] | string | undefined>;

function attributeOf(value: NonNullable<Attributes[string]>): AttributeSpec {
  if (typeof value === "number") return { int: value };
  if (typeof value === "string") return { text: value };
  return Array.isArray(value) ? { ints: value } : value;
}

export class Graph {
  readonly inputs: ModelSpec["inputs"] = {};
  readonly nodes: NodeSpec[] = [];
  readonly initializers: Record<string, TensorSpec> = {};
  /** The float tensors that a later step may use. */
  readonly values: Value[] = [];
  private count = 0;

  constructor(
    readonly random: Random,
    readonly opset: number,
  ) {}

  model(outputs: string[]): ModelSpec {
    return { inputs: this.inputs, outputs, nodes: this.nodes, initializers: this.initializers, opset: this.opset };
  }

  /** The shapes come from the reader under test. A wrong one shows in the runtime's outputs, or as its refusal. */
  many(op: string, inputs: (Value | undefined)[], attributes: Attributes, count: number): Value[] {
    const outputs = Array.from({ length: count }, () => `t${this.count++}`);
    const given = Object.entries(attributes).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, attributeOf(value)]],
    );
    const names = inputs.slice(0, inputs.findLastIndex((input) => input) + 1).map((input) => input?.name ?? "");
    this.nodes.push({ op, inputs: names, outputs, attributes: Object.fromEntries(given) });
    const isRough = inputs.some((input) => input?.isRough);
    return signalsOf(this.model(outputs)).map(({ name, shape }) => ({ name, shape: [...shape], isRough }));
  }

  node(op: string, inputs: (Value | undefined)[], attributes: Attributes = {}): Value {
    return this.many(op, inputs, attributes, 1)[0];
  }

  constant(shape: number[], values = this.random.numbers(sizeOf(shape)), type?: TensorSpec["type"]): Value {
    const tensor: TensorSpec = { shape, values, type, storage: this.random.pick(["raw", "packed", "unpacked"]) };
    const name = `c${this.count++}`;
    if (this.random.oneIn(4))
      this.nodes.push({ op: "Constant", inputs: [], outputs: [name], attributes: { value: { tensor } } });
    else this.initializers[name] = tensor;
    return { name, shape, isRough: false };
  }

  constantFrom(shape: number[], choices: number[]) {
    return this.constant(
      shape,
      Array.from({ length: sizeOf(shape) }, () => this.random.pick(choices)),
    );
  }

  integers(values: number[]) {
    return this.constant([values.length], values, "int64");
  }

  /** A node whose list is an attribute before the opset `since`, and its second input from then on. */
  withList(
    op: string,
    x: Value,
    name: string,
    list: number[] | undefined,
    since: number,
    attributes: Attributes = {},
    count = 1,
  ) {
    if (this.opset < since) return this.many(op, [x], { ...attributes, [name]: list }, count);
    return this.many(op, [x, list && this.integers(list)], attributes, count);
  }

  /** A constant that is sometimes computed in the graph. */
  weights(shape: number[]) {
    if (!this.random.oneIn(6)) return this.constant(shape);
    if (this.random.oneIn(3)) return this.node("Transpose", [this.constant(shape.toReversed())]);
    if (this.random.oneIn(3))
      return {
        ...this.node("Div", [this.constant(shape), this.constantFrom(this.narrowed(shape), [3, 7])]),
        isRough: true,
      };
    return this.node("Relu", [this.node("Sub", [this.constant(shape), this.constant([])])]);
  }

  /** A shape that stretches over this one. */
  narrowed(shape: number[]) {
    return shape.slice(this.random.below(shape.length + 1)).map((size) => this.random.pick([1, size]));
  }

  /** A constant or an earlier value that stretches over the shape. */
  operand(shape: number[]) {
    const fits = (other: number[]) =>
      other.length <= shape.length && other.every((size, axis) => size === 1 || size === shape.at(axis - other.length));
    const earlier = this.values.filter((value) => !value.isRough && fits(value.shape));
    return earlier.length > 0 && !this.random.oneIn(3)
      ? this.random.pick(earlier)
      : this.constant(this.narrowed(shape));
  }

  /** The value, in half of the cases and only from the opset `since` on. */
  maybe<Item>(value: Item, since = 0) {
    return this.opset >= since && this.random.oneIn(2) ? value : undefined;
  }

  /** An axis, which may count from the end where the opset allows that. */
  written(axis: number, rank: number) {
    return this.maybe(axis - rank, 11) ?? axis;
  }

  someAxes(shape: number[]) {
    return this.random.shuffled(axesOf(shape)).slice(this.random.below(shape.length));
  }
}
