import type { Activation } from "../../../problem/activation.js";
import { RELU } from "../../../problem/catalogue.js";
import type { Work } from "../../../problem/work.js";
import type { Call, OperatorTable } from "../operator.js";
import { elementsOf, symbolic, type Tensor } from "../tensor.js";

function* activate(call: Call, activation: Activation): Work<Tensor[]> {
  const input = call.input(0);
  return [symbolic(input.shape, yield* call.definer.activate(activation, yield* elementsOf(input)))];
}

export const ACTIVATIONS: OperatorTable = {
  Relu: { inputs: [1, 1], attributes: [], run: (call) => activate(call, RELU) },
};
