// The techniques that can be switched on and off by name. docs/techniques.md gives what each gains.

export interface Technique {
  readonly name: string;
  readonly default: boolean;
  readonly help: string;
}

export const TECHNIQUES: readonly Technique[] = [
  { name: "slope-tuning", default: true, help: "tune the slopes of the bound on the property" },
  { name: "inner-tuning", default: true, help: "tune the slopes of each neuron's bounds at the root" },
  { name: "case-bounds", default: true, help: "in that tuning, bound each neuron by a small case split of its own" },
  { name: "lagrangian-bounds", default: true, help: "tighten neurons under the property and the decisions, in rounds" },
  { name: "clipping", default: true, help: "tighten the first layer by the cut that the LP's duals give" },
  { name: "shadow-prices", default: false, help: "choose the input to bisect by the duals of the neurons' bounds" },
  { name: "hyperplane-cuts", default: false, help: "split the inputs obliquely, where a neuron changes phase" },
  { name: "box-shrinking", default: false, help: "shrink the input box to where the property could fail" },
  { name: "lp-tightening", default: false, help: "bound neurons by an LP each near the root" },
  { name: "pair-cuts", default: false, help: "bound sums of two ReLUs at the root" },
  { name: "ideal-cuts", default: false, help: "bound ReLUs over the box of the values that they read" },
  { name: "indirect-effect", default: false, help: "score a phase split by its effect on later bounds too" },
  { name: "blame", default: false, help: "split the neuron at which a spurious point cannot be traced back" },
  {
    name: "small-clauses",
    default: true,
    help: "learn from the bounds that a refutation needs, not from all decisions",
  },
  { name: "scattered-starts", default: true, help: "start descents where the neurons differ, not just the inputs" },
  { name: "phase-flips", default: true, help: "look for counterexamples by LP, from one linear region to the next" },
  { name: "dependencies", default: false, help: "learn at the root which pairs of phases exclude each other" },
  { name: "jump-layers", default: true, help: "split jumps layer by layer, and renew the bounds after each split" },
  { name: "gaps", default: true, help: "find gaps in the neurons' ranges and propagate them through the rows" },
];

/** Whether a technique is on. */
export type Switches = (name: string) => boolean;

/** Throws a RangeError for a name that is no technique. */
export function switchesFor(chosen: Readonly<Record<string, boolean>> = {}): Switches {
  const settings = new Map(TECHNIQUES.map((technique) => [technique.name, technique.default]));
  for (const [name, isOn] of Object.entries(chosen)) {
    if (!settings.has(name)) throw new RangeError(`expected one of ${[...settings.keys()].join(", ")}, got ${name}`);
    settings.set(name, isOn);
  }
  return (name) => settings.get(name) === true;
}
