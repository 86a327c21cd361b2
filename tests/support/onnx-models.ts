// Small models, written one node a line.
import { exactOutputs, load } from "./onnx-oracle.js";
import type { ModelSpec, NodeSpec, TensorSpec } from "./onnx-writer.js";

/** `"y = Add x b"` as a node. */
export function node(line: string, attributes: NodeSpec["attributes"] = {}): NodeSpec {
  const [output, , op, ...inputs] = line.split(" ");
  return { op, inputs, outputs: [output], name: `to_${output}`, attributes };
}

export function model(
  nodes: (string | NodeSpec)[],
  constants: Record<string, TensorSpec> = {},
  rest: Partial<ModelSpec> = {},
) {
  const initializers = {
    W: { shape: [2, 2], values: [1, 2, 0, -3] },
    b: { shape: [2], values: [0.5, -1] },
    zero: { shape: [], values: [0] },
    ...constants,
  };
  const parsed = nodes.map((line) => (typeof line === "string" ? node(line) : line));
  return { inputs: { x: [1, 2] }, outputs: ["y"], nodes: parsed, initializers, ...rest };
}

export const outputsAt = async (spec: ModelSpec, point: number[]) =>
  exactOutputs((await load(spec)).problem, point).map(String);

export const integers = (...values: number[]): TensorSpec => ({ shape: [values.length], values, type: "int64" });
export const floats = (...values: number[]): TensorSpec => ({ shape: [values.length], values });
export const scalar = (value: number, type?: TensorSpec["type"]): TensorSpec => ({ shape: [], values: [value], type });
