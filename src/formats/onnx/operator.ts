// What an operator declares, and what it is given.
import type { Work } from "../../problem/work.js";
import { InputError, quote } from "../input-error.js";
import { formatShape, type Shape, sizeOf } from "../shape.js";
import type { Definer } from "../symbolic/definer.js";
import type { Element } from "../symbolic/element.js";
import type { Entry } from "../symbolic/entry.js";
import type { Neurons } from "../symbolic/neurons.js";
import type { ElementType } from "./element-type.js";
import type { Attribute, Node } from "./model.js";
import type { Perturbation } from "./perturbation.js";
import type { StoredTensor } from "./stored-tensor.js";
import { entriesOf, integersOf, symbolic, type Tensor } from "./tensor.js";

export interface Operator {
  /** The least and the most inputs. The first `least` are present in every call. */
  readonly inputs: readonly [least: number, most: number];
  /** A node with any other attribute is refused, since that might change its meaning. */
  readonly attributes: readonly string[];
  /** Whether it may yield integers that depend on the input, which arithmetic could wrap or round. */
  readonly passesIntegers?: boolean;
  /** Whether it may follow a Softmax, since it keeps the rows whole and their values as they are. */
  readonly passesSoftmax?: boolean;
  /** Returns the outputs. An InputError from here is given the node's name. */
  run(call: Call): Work<Tensor[]> | Tensor[];
}

export type OperatorTable = Readonly<Record<string, Operator>>;

/** The most inputs of an operator that takes any number. */
export const MANY = 2 ** 16;

/** What all nodes of one pass over a model share. */
export interface Context {
  readonly opset: number;
  readonly neurons: Neurons;
  /** Present under a weight radius. */
  readonly perturbation?: Perturbation;
  /** Tells the user how something was read. */
  note(text: string): void;
}

export function required<Value>(name: string, value: Value | undefined): Value {
  if (value === undefined) throw new InputError(`${quote(name)} is missing`);
  return value;
}

/** ONNX's AttributeType. */
const ATTRIBUTE_TYPES = { float: 1, integer: 2, string: 3, tensor: 4, floats: 6, integers: 7 } as const;

/** One node with its inputs. An attribute that the node lacks is undefined. */
export class Call {
  readonly opset: number;
  readonly neurons: Neurons;
  readonly definer: Definer;
  readonly perturbation: Perturbation | undefined;
  readonly note: Context["note"];

  constructor(
    readonly node: Node,
    private readonly inputs: readonly (Tensor | undefined)[],
    { opset, neurons, perturbation, note }: Context,
  ) {
    this.opset = opset;
    this.neurons = neurons;
    this.definer = neurons.definer;
    this.perturbation = perturbation;
    this.note = note;
  }

  /** The single output, by default of the first input's type. */
  result(shape: Shape, entries: readonly Entry[], type: ElementType = this.input(0).type): Tensor[] {
    return [symbolic(shape, type, entries)];
  }

  /** Gives the tensor's deferred activations their variables. */
  *elementsOf(tensor: Tensor): Work<readonly Element[]> {
    return yield* this.neurons.realise(yield* entriesOf(tensor));
  }

  allInputs(): Tensor[] {
    return this.inputs.map((_, index) => this.input(index));
  }

  /** An optional input that holds one value. */
  scalarInput(index: number): Tensor | undefined {
    const tensor = this.inputs[index];
    if (!tensor || sizeOf(tensor.shape) === 1) return tensor && { ...tensor, shape: [] };
    throw new InputError(`expected one value as input ${index}, got the shape ${formatShape(tensor.shape)}`);
  }

  /** Integers that are an attribute before the opset `since`, and an input from then on. */
  *movedIntegers(name: string, index: number, since: number): Work<readonly number[] | undefined> {
    this.requireMoved([name], index, since);
    const tensor = this.inputs[index];
    return tensor ? yield* integersOf(tensor) : this.integers(name);
  }

  /** Refuses the attributes from the opset `since` on, and the inputs from `index` on before it. */
  requireMoved(names: readonly string[], index: number, since: number): void {
    this.requireBefore(names, since);
    if (this.opset < since && this.inputs.slice(index).some((tensor) => tensor)) {
      throw new InputError(`the node has more inputs than the operator takes in opset ${this.opset}`);
    }
  }

  /** Refuses attributes that were removed in the opset `removal`. */
  requireBefore(names: readonly string[], removal: number): void {
    const stale = names.find((name) => this.opset >= removal && this.has(name));
    if (stale) throw new InputError(`the attribute ${quote(stale)} does not exist in opset ${this.opset}`);
  }

  get outputCount(): number {
    return this.node.outputs.length;
  }

  /** Whether the node gives a name to any output after the first. */
  get hasFurtherOutputs(): boolean {
    return this.node.outputs.slice(1).some((name) => name !== "");
  }

  input(index: number): Tensor {
    const tensor = this.inputs[index];
    if (!tensor) throw new InputError(`input ${index} is missing`);
    return tensor;
  }

  optionalInput(index: number): Tensor | undefined {
    return this.inputs[index];
  }

  get attributeCount(): number {
    return this.node.attributes.size;
  }

  has(name: string): boolean {
    return this.node.attributes.has(name);
  }

  float(name: string): number | undefined {
    const value = this.limit(name);
    if (value === undefined || Number.isFinite(value)) return value;
    throw new InputError(`expected a finite number for the attribute ${quote(name)}, got ${value}`);
  }

  /** A float that may be infinite or NaN. */
  limit(name: string): number | undefined {
    return this.attribute(name, "float")?.float;
  }

  /** One of the supported values of a string attribute, by default the first. */
  option<Value extends string>(name: string, supported: readonly Value[]): Value {
    const attribute = this.attribute(name, "string");
    const text = attribute ? new TextDecoder().decode(attribute.text) : supported[0];
    if (supported.includes(text as Value)) return text as Value;
    throw new InputError(`the ${name} ${quote(text)} is not supported; expected ${supported.join(", ")}`);
  }

  integer(name: string): number | undefined {
    return this.attribute(name, "integer")?.integer;
  }

  flag(name: string, byDefault: boolean = false): boolean {
    return (this.integer(name) ?? Number(byDefault)) !== 0;
  }

  floats(name: string): readonly number[] | undefined {
    return this.attribute(name, "floats")?.floats;
  }

  integers(name: string): readonly number[] | undefined {
    return this.attribute(name, "integers")?.integers;
  }

  tensor(name: string): StoredTensor | undefined {
    return this.attribute(name, "tensor")?.tensor;
  }

  private attribute(name: string, type: keyof typeof ATTRIBUTE_TYPES): Attribute | undefined {
    const attribute = this.node.attributes.get(name);
    if (!attribute || attribute.type === ATTRIBUTE_TYPES[type]) return attribute;
    throw new InputError(`expected the attribute ${quote(name)} to be of type ${type}`);
  }
}
