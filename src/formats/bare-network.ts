// A network without a query: the problem that every input satisfies.
import { toRational } from "../numbers/numeric.js";
import { TRUE } from "../problem/formula.js";
import type { Work } from "../problem/work.js";
import { Binding } from "./binding.js";
import { InputError, within } from "./input-error.js";
import type { Network } from "./network.js";
import { parseActivations } from "./nnet/activations.js";
import { NnetNetwork } from "./nnet/network.js";
import type { BoundQuery } from "./query.js";
import { type ReadOptions, readNetwork } from "./read.js";
import type { NetworkFile } from "./source.js";
import { formatNumberedWitness } from "./witness-numbers.js";

function* bind(file: NetworkFile, options: ReadOptions): Work<BoundQuery> {
  const { physicalUnits } = options;
  const activations = options.activations === undefined ? undefined : parseActivations(options.activations);
  const radius = toRational(options.weightRadius ?? 0);
  const weightRadius = radius.isZero() ? undefined : radius;
  const network = yield* readNetwork(file, { activations, physicalUnits, weightRadius });
  if ((activations || physicalUnits) && !(network instanceof NnetNetwork))
    throw new InputError(`${activations ? "activations" : "physical units"} apply only to a .nnet file`);
  const binding = new Binding();
  yield* binding.addOutputs(yield* network.apply(binding.definer, yield* binding.feed(network.inputs)));
  const bound = binding.finish(TRUE, (network as Network).notes ?? [], formatNumberedWitness);
  if (weightRadius && !bound.problem.intervals)
    throw new InputError("a weight radius applies to the stored weights of a network, and there are none");
  return bound;
}

/** The file must be decompressed already. */
export function readBareNetwork(file: NetworkFile, options: ReadOptions): Work<BoundQuery> {
  return within({ file: file.name }, bind(file, options));
}
