// What an operator declares, and what it is given.
import type { Work } from "../../problem/work.js";
import { InputError, quote } from "../input-error.js";
import type { Definer } from "../symbolic/definer.js";
import type { Attribute, Node } from "./model.js";
import type { StoredTensor } from "./stored-tensor.js";
import type { Tensor } from "./tensor.js";

export interface Operator {
  /** The least and the most inputs. The first `least` are present in every call. */
  readonly inputs: readonly [least: number, most: number];
  /** A node with any other attribute is refused, since that might change its meaning. */
  readonly attributes: readonly string[];
  /** Returns the outputs. An InputError from here is given the node's name. */
  run(call: Call): Work<Tensor[]>;
}

export type OperatorTable = Readonly<Record<string, Operator>>;

/** ONNX's AttributeType. */
const ATTRIBUTE_TYPES = { float: 1, integer: 2, tensor: 4, floats: 6, integers: 7 } as const;

/** One node with its inputs. An attribute that the node lacks is undefined. */
export class Call {
  constructor(
    private readonly node: Node,
    private readonly inputs: readonly (Tensor | undefined)[],
    readonly opset: number,
    readonly definer: Definer,
  ) {}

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

  float(name: string): number | undefined {
    const value = this.attribute(name, "float")?.float;
    if (value === undefined || Number.isFinite(value)) return value;
    throw new InputError(`expected a finite number for the attribute ${quote(name)}, got ${value}`);
  }

  integer(name: string): number | undefined {
    return this.attribute(name, "integer")?.integer;
  }

  flag(name: string): boolean {
    return (this.integer(name) ?? 0) !== 0;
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
