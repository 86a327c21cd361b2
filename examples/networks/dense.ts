import { type NodeSpec, type TensorSpec, writeOnnx } from "../../tests/support/onnx-writer.js";

export interface Layer {
  /** A row for each neuron. */
  readonly weights: number[][];
  readonly biases: number[];
}

/** An ONNX model of dense layers, with a ReLU after each but the last. */
export function denseNetwork(layers: readonly Layer[]): Uint8Array {
  const nodes: NodeSpec[] = [];
  const initializers: Record<string, TensorSpec> = {};
  layers.forEach(({ weights, biases }, index) => {
    initializers[`W${index}`] = { shape: [weights.length, weights[0].length], values: weights.flat() };
    initializers[`b${index}`] = { shape: [biases.length], values: biases };
    if (index > 0) nodes.push({ op: "Relu", inputs: [`z${index - 1}`], outputs: [`x${index}`] });
    const inputs = [`x${index}`, `W${index}`, `b${index}`];
    nodes.push({ op: "Gemm", inputs, outputs: [`z${index}`], attributes: { transB: { int: 1 } } });
  });
  const inputs = { x0: [1, layers[0].weights[0].length] };
  return writeOnnx({ inputs, outputs: [`z${layers.length - 1}`], nodes, initializers });
}
