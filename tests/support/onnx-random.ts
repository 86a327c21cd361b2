// Random models over every operator that is read, in every opset that ONNX Runtime runs.
import { InputError } from "../../src/formats/input-error.js";
import { Graph, sizeOf, type Value } from "./onnx-graph.js";
import { FAMILIES } from "./onnx-steps.js";
import type { ModelSpec } from "./onnx-writer.js";
import type { Random } from "./seeded.js";

export { Random } from "./seeded.js";

const FIRST_RUNTIME_OPSET = 7;
const LAST_RUNTIME_OPSET = 26;
const MAX_SIZE = 300;

/** What random attributes run into: nodes without a result, or without one meaning. Any other refusal is a failure. */
const EXCUSED = /leave no output|over no entries|runtimes disagree|float32 rounding|negative padding|odd padding/;

/** Adds one step after x, or leaves the graph as it was. */
function grow(graph: Graph, x: Value) {
  const nodeCount = graph.nodes.length;
  try {
    const result = graph.random.pick(graph.random.pick(FAMILIES))(graph, x);
    if (result && sizeOf(result.shape) > 0 && sizeOf(result.shape) <= MAX_SIZE && result.shape.length <= 6)
      return result;
  } catch (error) {
    if (!(error instanceof InputError && EXCUSED.test(error.reason))) throw error;
  }
  graph.nodes.length = nodeCount;
  return undefined;
}

export function randomCase(random: Random): { model: ModelSpec; outputs: Value[] } {
  const graph = new Graph(random, FIRST_RUNTIME_OPSET + random.below(LAST_RUNTIME_OPSET - FIRST_RUNTIME_OPSET + 1));
  for (const name of random.pick([["x"], ["x", "z"]])) {
    const space = random.shape(random.pick([1, 2, 2, 3])).map((size, _, all) => size + random.below(5 - all.length));
    const shape = random.oneIn(3)
      ? random.shape(1 + random.below(3))
      : [random.pick([1, 1, 2]), 1 + random.below(4), ...space];
    graph.inputs[name] = shape.map((size, axis) => (axis === 0 && size === 1 ? `batch_${name}` : size));
    graph.values.push({ name, shape, isRough: false });
  }
  const results: Value[] = [];
  for (const steps = 1 + random.below(7); results.length < steps; ) {
    const result = grow(graph, random.oneIn(4) ? random.pick(graph.values) : graph.values[graph.values.length - 1]);
    if (!result) continue;
    results.push(result);
    if (result.shape.length > 0) graph.values.push(result);
  }
  const outputs = results.filter((_, index) => index === results.length - 1 || random.oneIn(3));
  if (random.oneIn(5)) {
    const x = graph.values[graph.values.length - 1];
    const axis = graph.written(random.below(x.shape.length), x.shape.length);
    const y = graph.node(random.pick(["Softmax", "LogSoftmax"]), [x], {
      axis: x.shape.length > 1 ? graph.maybe(axis) : axis,
    });
    outputs.push({
      ...(random.oneIn(2) ? y : graph.node(random.pick(["Transpose", "Flatten", "Identity"]), [y])),
      isRough: true,
    });
  }
  const model = graph.model(outputs.map(({ name }) => name));
  const nodes = random.oneIn(3) ? random.shuffled(model.nodes) : model.nodes;
  return { model: { ...model, nodes, initializersAsInputs: random.oneIn(2) }, outputs };
}

export const randomModel = (random: Random) => randomCase(random).model;
