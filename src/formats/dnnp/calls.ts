// Applies networks to a property's arrays.
import { packRows } from "../../problem/affine.js";
import type { Work } from "../../problem/work.js";
import type { Allowance } from "../allowance.js";
import type { Binding } from "../binding.js";
import { InputError } from "../input-error.js";
import type { Network } from "../network.js";
import { tabulate } from "../pace.js";
import { formatShape, sizeOf } from "../shape.js";
import { constantElement, type Element, variableElement } from "../symbolic/element.js";
import { type Form, operandForm, type Tensor, tensor } from "./arrays.js";

const keyOf = ({ terms, constant }: Form): string => `${[...terms].join(" ")} ${constant}`;

export class Calls {
  /** By argument and then by network, so that each `N(x)` after the first adds no outputs. */
  private readonly results = new Map<string, Map<string, Tensor>>();
  /** A short cut to those, for an argument that has been seen itself. */
  private readonly seen = new WeakMap<readonly Form[], Map<string, Tensor>>();

  constructor(
    private readonly binding: Binding,
    readonly networks: ReadonlyMap<string, Network>,
    private readonly allowance: Allowance,
  ) {
    for (const { file, inputs } of networks.values()) {
      if (inputs.length !== 1) throw new InputError(`DNNP needs one input tensor, but ${file} has ${inputs.length}`);
    }
  }

  /** The quantified variable, shaped like a network's input. */
  *freeInput({ inputs: [{ shape }] }: Network): Work<Tensor> {
    this.allowance.grantFor(sizeOf(shape));
    const first = this.binding.addInputs(sizeOf(shape));
    return tensor(shape, yield* tabulate(sizeOf(shape), (index) => operandForm(first + index)));
  }

  *apply(name: string, argument: Tensor): Work<Tensor> {
    const network = this.networks.get(name) as Network;
    const [{ shape }] = network.inputs;
    const [given, wanted] = [argument.shape, shape].map((sizes) => sizes.filter((size) => size !== 1).join());
    if (given !== wanted) {
      throw new InputError(`${network.file} takes the shape ${formatShape(shape)}, got ${formatShape(argument.shape)}`);
    }
    const { elements } = argument;
    const results = yield* this.resultsAt(elements);
    const known = results.get(name);
    if (known) return known;

    const signals = yield* network.apply(this.binding.definer, [this.elementsOf(elements)]);
    if (signals.length !== 1) {
      throw new InputError(`DNNP needs one output tensor, but ${network.file} has ${signals.length}`);
    }
    const result = tensor(signals[0].shape, (yield* this.binding.addOutputs(signals)).map(operandForm));
    this.allowance.grantFor(result.elements.length);
    results.set(name, result);
    return result;
  }

  private *resultsAt(elements: readonly Form[]): Work<Map<string, Tensor>> {
    const known = this.seen.get(elements);
    if (known) return known;
    const keys = yield* tabulate(elements.length, (index) => {
      this.allowance.spend(1);
      this.allowance.admitRow(elements[index]);
      return keyOf(this.resolved(elements[index]));
    });
    const key = keys.join(";");
    const results = this.results.get(key) ?? new Map<string, Tensor>();
    this.results.set(key, results);
    this.seen.set(elements, results);
    return results;
  }

  private resolved({ terms, constant }: Form): Form {
    return { terms: this.binding.resolve(terms), constant };
  }

  /** Forms with several terms become one block of affine variables. */
  private elementsOf(given: readonly Form[]): Element[] {
    const forms = given.map((form) => this.resolved(form));
    if (forms.some(({ terms }) => [...terms.keys()].some((operand) => operand < 0))) {
      throw new InputError("the output of a Softmax cannot be the input of a network");
    }
    let next = this.binding.assembler.addAffine(packRows(forms.filter(({ terms }) => terms.size > 1)));
    return forms.map(({ terms, constant }) => {
      if (terms.size === 0) return constantElement(constant);
      if (terms.size > 1) return variableElement(next++);
      const [[base, scale]] = terms;
      return { base, scale, bias: constant };
    });
  }
}
