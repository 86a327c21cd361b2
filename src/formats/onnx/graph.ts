// Runs a model's nodes on symbolic tensors.
import type { Work } from "../../problem/work.js";
import { InputError, quote, within } from "../input-error.js";
import type { ComputedSignal, Network, Signal } from "../network.js";
import { boundedSize } from "../shape.js";
import type { NetworkFile } from "../source.js";
import type { Definer } from "../symbolic/definer.js";
import { isStandardDomain, type Model, type Node, type Port, readModel } from "./model.js";
import { Call, type Operator } from "./operator.js";
import { OPERATORS } from "./operators/table.js";
import { decodeTensor, ELEMENT_TYPES } from "./stored-tensor.js";
import { elementsOf, symbolic, type Tensor } from "./tensor.js";

function placeOf(node: Node, index: number): string {
  const operator = /^\w{1,80}$/.test(node.operator) ? node.operator : quote(node.operator);
  return `node ${node.name === "" ? index : quote(node.name)} (${operator})`;
}

function operatorOf(node: Node, index: number): Operator {
  const refuse = (reason: string): InputError => new InputError(reason, { place: placeOf(node, index) });
  if (!isStandardDomain(node.domain)) {
    throw refuse(`unsupported operator ${quote(node.operator)} of the domain ${quote(node.domain)}`);
  }
  const operator = OPERATORS.get(node.operator);
  if (!operator) throw refuse(`unsupported operator ${quote(node.operator)}`);
  const [least, most] = operator.inputs;
  if (node.inputs.length < least || node.inputs.length > most) {
    throw refuse(`expected ${least === most ? least : `${least} to ${most}`} inputs, got ${node.inputs.length}`);
  }
  for (const name of node.attributes.keys()) {
    if (!operator.attributes.includes(name)) throw refuse(`unsupported attribute ${quote(name)}`);
  }
  return operator;
}

function* inputSignal({ name, type, shape: declared }: Port): Work<Signal> {
  if (ELEMENT_TYPES.get(type)?.isInteger !== false) {
    throw new InputError(`expected a float32 or float64 tensor, got the element type ${type}`);
  }
  if (!declared) throw new InputError("the input has no shape");
  const shape = declared.map((dimension) => dimension ?? 1);
  boundedSize(shape);
  return { name, shape };
}

/** One pass over a model, in the file's order of nodes. */
class Run {
  private readonly tensors = new Map<string, Tensor>();

  constructor(
    private readonly model: Model,
    private readonly definer: Definer,
  ) {}

  assign(name: string, tensor: Tensor): void {
    if (this.tensors.has(name) || this.model.initializers.has(name)) {
      throw new InputError(`the tensor ${quote(name)} is defined twice`);
    }
    this.tensors.set(name, tensor);
  }

  *node(node: Node, operator: Operator): Work<void> {
    const inputs: (Tensor | undefined)[] = [];
    for (const name of node.inputs) inputs.push(name === "" ? undefined : yield* this.tensor(name));
    const outputs = yield* operator.run(new Call(node, inputs, this.model.opset, this.definer));
    node.outputs.forEach((name, index) => {
      if (name === "") return;
      if (index >= outputs.length) throw new InputError(`the output ${quote(name)} is not one that the operator has`);
      this.assign(name, outputs[index]);
    });
    yield;
  }

  *output(name: string): Work<ComputedSignal> {
    const tensor = yield* this.tensor(name);
    return { name, shape: tensor.shape, elements: yield* elementsOf(tensor) };
  }

  private *tensor(name: string): Work<Tensor> {
    const known = this.tensors.get(name);
    if (known) return known;
    const stored = this.model.initializers.get(name);
    if (!stored) throw new InputError(`no input, initializer or earlier node defines the tensor ${quote(name)}`);
    const tensor = yield* decodeTensor(stored);
    this.tensors.set(name, tensor);
    return tensor;
  }
}

function* readNetwork({ name: file, bytes, as }: NetworkFile): Work<Network> {
  const model = yield* readModel(bytes);
  const operators = model.nodes.map(operatorOf);
  const inputs: Signal[] = [];
  for (const port of model.inputs) {
    if (model.initializers.has(port.name)) continue;
    const place = `input ${quote(port.name)}`;
    if (inputs.some(({ name }) => name === port.name)) throw new InputError("two inputs have this name", { place });
    inputs.push(yield* within({ place }, inputSignal(port)));
  }
  if (inputs.length === 0 || model.outputs.length === 0) {
    throw new InputError(`the model has no ${inputs.length === 0 ? "input" : "output"}`, { place: "graph" });
  }

  const apply: Network["apply"] = function* (definer, values) {
    const run = new Run(model, definer);
    for (const [index, { name, shape }] of inputs.entries()) run.assign(name, symbolic(shape, values[index]));
    for (const [index, node] of model.nodes.entries()) {
      yield* within({ file, place: placeOf(node, index) }, run.node(node, operators[index]));
    }
    const outputs: ComputedSignal[] = [];
    for (const { name } of model.outputs) {
      outputs.push(yield* within({ file, place: `output ${quote(name)}` }, run.output(name)));
    }
    return outputs;
  };
  return { file, as, inputs, apply };
}

export function readOnnx(file: NetworkFile): Work<Network> {
  return within({ file: file.name }, readNetwork(file));
}
