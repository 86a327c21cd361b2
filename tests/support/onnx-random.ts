// Random graphs. All numbers are small integers or halves, so that float32 computes them without rounding.
import type { AttributeSpec, ModelSpec, NodeSpec, TensorSpec } from "./onnx-writer.js";

const sizeOf = (shape: number[]) => shape.reduce((a, b) => a * b, 1);

export class Random {
  constructor(private state: number) {}

  below(limit: number) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.below(items.length)];
  }

  numbers(count: number) {
    return Array.from({ length: count }, () => this.below(5) - 2);
  }

  shape(rank: number) {
    return Array.from({ length: rank }, () => 1 + this.below(3));
  }
}

interface Value {
  name: string;
  shape: number[];
}

class Builder {
  readonly nodes: NodeSpec[] = [];
  readonly initializers: Record<string, TensorSpec> = {};
  readonly values: Value[] = [];
  private count = 0;

  constructor(readonly random: Random) {}

  node(op: string, inputs: Value[], shape: number[], attributes: Record<string, AttributeSpec> = {}): Value {
    const name = `t${this.count++}`;
    this.nodes.push({ op, inputs: inputs.map((input) => input.name), outputs: [name], attributes });
    return { name, shape };
  }

  constant(shape: number[], values = this.random.numbers(sizeOf(shape)), type?: TensorSpec["type"]): Value {
    const tensor: TensorSpec = { shape, values, type, storage: this.random.pick(["raw", "packed", "unpacked"]) };
    if (this.random.below(4) === 0) return this.node("Constant", [], shape, { value: { tensor } });
    const name = `c${this.count++}`;
    this.initializers[name] = tensor;
    return { name, shape };
  }

  /** A constant that is sometimes computed in the graph. */
  weights(shape: number[]) {
    if (this.random.below(6) > 0) return this.constant(shape);
    return this.node("Relu", [this.node("Sub", [this.constant(shape), this.constant([])], shape)], shape);
  }

  /** A constant or an earlier value that stretches over the shape. */
  operand(shape: number[]) {
    const fits = (other: number[]) =>
      other.length <= shape.length && other.every((size, axis) => size === 1 || size === shape.at(axis - other.length));
    const earlier = this.values.filter((value) => fits(value.shape));
    if (earlier.length > 0 && this.random.below(3) > 0) return this.random.pick(earlier);
    return this.constant(shape.slice(this.random.below(shape.length + 1)).map((size) => this.random.pick([1, size])));
  }

  flatten(x: Value) {
    const axis = this.random.below(2 * x.shape.length + 1) - x.shape.length;
    const shape = [sizeOf(x.shape.slice(0, axis)), sizeOf(x.shape.slice(axis))];
    return this.node("Flatten", [x], shape, { axis: { int: axis } });
  }
}

/** Each adds an operator after x. */
const STEPS: ((graph: Builder, x: Value) => Value)[] = [
  (graph, x) => graph.node("Relu", [x], x.shape),
  (graph, x) => graph.flatten(x),
  function reshape(graph, x) {
    const shape = graph.random.pick([x.shape.toReversed(), [sizeOf(x.shape)], [...x.shape, 1]]);
    const inferred = graph.random.below(shape.length + 1);
    const wanted = shape.map((size, axis) => (axis === inferred ? -1 : size === x.shape[axis] ? 0 : size));
    return graph.node("Reshape", [x, graph.constant([shape.length], wanted, "int64")], shape);
  },
  function addOrSubtract(graph, x) {
    const other = graph.operand(x.shape);
    return graph.node(graph.random.pick(["Add", "Sub"]), graph.random.below(2) ? [x, other] : [other, x], x.shape);
  },
  function stretch(graph, x) {
    const shape = [2, ...x.shape.map((size) => (size === 1 ? graph.random.pick([1, 2]) : size))];
    return graph.node(
      "Add",
      [x, graph.constant(shape.map((size, axis) => (size === x.shape[axis - 1] ? 1 : size)))],
      shape,
    );
  },
  function matMulOnTheRight(graph, x) {
    const length = x.shape[x.shape.length - 1];
    if (graph.random.below(4) === 0 && x.shape.length > 1) {
      return graph.node("MatMul", [x, graph.weights([length])], x.shape.slice(0, -1));
    }
    const batch = x.shape.slice(graph.random.below(x.shape.length), -2).map((size) => graph.random.pick([1, size]));
    const [columns] = graph.random.shape(1);
    return graph.node("MatMul", [x, graph.weights([...batch, length, columns])], [...x.shape.slice(0, -1), columns]);
  },
  function matMulOnTheLeft(graph, x) {
    const [rows, ...extra] = graph.random.shape(x.shape.length <= 2 ? graph.random.pick([1, 2]) : 1);
    const length = x.shape.at(-2) ?? x.shape[0];
    const shape = x.shape.length === 1 ? [rows] : x.shape.with(-2, rows);
    return graph.node("MatMul", [graph.weights([...extra, rows, length]), x], [...extra, ...shape]);
  },
  function gemm(graph, value) {
    const { random } = graph;
    const x = value.shape.length === 2 ? value : graph.flatten(value);
    const [transA, transB, onTheLeft] = [random.below(2), random.below(2), random.below(2)];
    const turned = (shape: number[], flag: number) => (flag ? shape.toReversed() : shape);
    const [first, second] = turned(x.shape, onTheLeft ? transA : transB);
    const [free] = random.shape(1);
    const factors = onTheLeft
      ? [x, graph.weights(turned([second, free], transB))]
      : [graph.weights(turned([free, first], transA)), x];
    const shape = onTheLeft ? [first, free] : [free, second];
    const factor = () => ({ float: random.pick([1, 1, -1, 2, 0.5, 3, 0]) });
    const attributes = { transA: { int: transA }, transB: { int: transB }, alpha: factor(), beta: factor() };
    return graph.node("Gemm", random.below(4) ? [...factors, graph.operand(shape)] : factors, shape, attributes);
  },
];

export function randomModel(random: Random): ModelSpec {
  const graph = new Builder(random);
  const inputs: ModelSpec["inputs"] = {};
  for (const name of random.pick([["x"], ["x", "z"]])) {
    const shape = random.shape(1 + random.below(3));
    inputs[name] = shape.map((size, axis) => (axis === 0 && size === 1 ? "batch" : size));
    graph.values.push({ name, shape });
  }
  const outputs: string[] = [];
  for (let steps = 1 + random.below(9); steps > 0; steps--) {
    const x = random.below(4) ? graph.values[graph.values.length - 1] : random.pick(graph.values);
    const result = random.pick(STEPS)(graph, x);
    graph.values.push(result);
    if (steps === 1 || random.below(3) === 0) outputs.push(result.name);
  }
  const { nodes, initializers } = graph;
  return { inputs, outputs, nodes, initializers, initializersAsInputs: random.below(2) === 0 };
}
