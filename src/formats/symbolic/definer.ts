// Gives elements their variables, once each. The order of definition is part of the certificate format.
import { Rational } from "../../numbers/rational.js";
import { type Activation, applyActivation } from "../../problem/activation.js";
import type { AffineRows } from "../../problem/affine.js";
import type { Assembler } from "../../problem/assembler.js";
import type { Work } from "../../problem/work.js";
import { ITEMS_PER_SLICE, tabulate } from "../pace.js";
import { bareVariable, constantElement, type Element, rowOf, variableElement } from "./element.js";

function* packElements(elements: readonly Element[]): Work<AffineRows> {
  const rows = yield* tabulate(elements.length, (index) => rowOf(elements[index]));
  const starts = new Int32Array(rows.length + 1);
  for (let index = 0; index < rows.length; index++) starts[index + 1] = starts[index] + rows[index].columns.length;
  const columns = new Int32Array(starts[rows.length]);
  const weights = new Float64Array(columns.length);
  yield* tabulate(rows.length, (index) => {
    columns.set(rows[index].columns, starts[index]);
    weights.set(rows[index].weights, starts[index]);
  });
  const scales = elements.map(({ base, scale }) => (base === undefined ? Rational.ONE : scale));
  return { starts, columns, weights, scales, biases: elements.map(({ bias }) => bias) };
}

/** The variables defined over one base. Nearly every base has just the first. */
interface Definitions {
  readonly first: Element;
  readonly variable: number;
  others?: Map<string, number>;
}

const keyOf = ({ scale, bias }: Element): string => `${scale} ${bias}`;

export class Definer {
  /** Weak, so that a row's weights are freed with the last tensor that holds it. */
  private readonly overRows = new WeakMap<object, Definitions>();
  private readonly overVariables = new Map<number | undefined, Definitions>();
  private readonly affineVariables = new Set<number>();
  /** For each activation, the variable that applies it to each source. */
  private readonly applied = new Map<Activation, Map<number, number>>();

  constructor(private readonly assembler: Assembler) {}

  /** An equal element that leans on the variables defined so far: its base is a row only if that row has none. */
  resolve(element: Element): Element {
    if (typeof element.base !== "object") return element;
    const definitions = this.overRows.get(element.base);
    if (!definitions) return element;
    const own = this.lookUp(element);
    if (own !== undefined) return variableElement(own);
    const scale = element.scale.div(definitions.first.scale);
    return { base: definitions.variable, scale, bias: element.bias.sub(scale.mul(definitions.first.bias)) };
  }

  /** A variable equal to each element. The new ones form one affine block. */
  variables(elements: readonly Element[]): Work<number[]> {
    return this.define(elements, () => true);
  }

  /** The elements, with each that `needsVariable` picks by its resolved form replaced by its variable. */
  *settle(elements: readonly Element[], needsVariable: (element: Element, index: number) => boolean): Work<Element[]> {
    const settled = yield* tabulate(elements.length, (index) => this.resolve(elements[index]));
    const picked: number[] = [];
    yield* tabulate(settled.length, (index) => needsVariable(settled[index], index) && picked.push(index));
    const variables = yield* this.variables(picked.map((index) => settled[index]));
    yield* tabulate(picked.length, (position) => {
      settled[picked[position]] = variableElement(variables[position]);
    });
    return settled;
  }

  /** The activation of each element: an affine block for the sources, then a block of activations. */
  *activate(activation: Activation, elements: readonly Element[]): Work<Element[]> {
    const varying = elements.filter(({ base }) => base !== undefined);
    const sources = yield* this.define(varying, (variable) => this.affineVariables.has(variable));
    const applied = this.applied.get(activation) ?? new Map<number, number>();
    this.applied.set(activation, applied);
    const fresh: number[] = [];
    let used = 0;
    const results = yield* tabulate(elements.length, (index) => {
      const { base, bias } = elements[index];
      if (base === undefined) return constantElement(applyActivation(activation, bias));
      const source = sources[used++];
      const variable = applied.get(source) ?? this.assembler.size + fresh.push(source) - 1;
      applied.set(source, variable);
      return variableElement(variable);
    });
    this.assembler.addActivations(activation, Int32Array.from(fresh));
    return results;
  }

  /** An element that is a bare variable keeps it if `isSuitable` agrees, and otherwise gets an affine copy. */
  private *define(elements: readonly Element[], isSuitable: (variable: number) => boolean): Work<number[]> {
    // Resolving all first keeps a row from leaning on a variable of its own block.
    const resolved = yield* tabulate(elements.length, (index) => this.resolve(elements[index]));
    const fresh: Element[] = [];
    const variables: number[] = [];
    for (const element of resolved) {
      const bare = bareVariable(element);
      let variable = bare !== undefined && isSuitable(bare) ? bare : this.lookUp(element);
      if (variable === undefined) {
        variable = this.assembler.size + fresh.length;
        fresh.push(element);
        this.record(element, variable);
      }
      if (variables.push(variable) % ITEMS_PER_SLICE === 0) yield;
    }
    if (fresh.length > 0) this.assembler.addAffine(yield* packElements(fresh));
    return variables;
  }

  private definitionsOver(base: Element["base"]): Definitions | undefined {
    return typeof base === "object" ? this.overRows.get(base) : this.overVariables.get(base);
  }

  private lookUp(element: Element): number | undefined {
    const definitions = this.definitionsOver(element.base);
    if (!definitions) return undefined;
    const { first, variable, others } = definitions;
    return first.scale.equals(element.scale) && first.bias.equals(element.bias)
      ? variable
      : others?.get(keyOf(element));
  }

  private record(element: Element, variable: number): void {
    this.affineVariables.add(variable);
    const definitions = this.definitionsOver(element.base);
    if (definitions) {
      definitions.others ??= new Map();
      definitions.others.set(keyOf(element), variable);
    } else if (typeof element.base === "object") {
      this.overRows.set(element.base, { first: element, variable });
    } else {
      this.overVariables.set(element.base, { first: element, variable });
    }
  }
}
