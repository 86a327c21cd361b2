// Max, Min and Clip.
import { Rational } from "../../../numbers/rational.js";
import { hardTanh, RELU } from "../../../problem/catalogue.js";
import type { Work } from "../../../problem/work.js";
import { tabulate } from "../../pace.js";
import { broadcastShapes, sizeOf } from "../../shape.js";
import { maximumOfEntries } from "../../symbolic/combine.js";
import { type Entry, plus, times } from "../../symbolic/entry.js";
import { type Call, MANY, type OperatorTable } from "../operator.js";
import { broadcastEntries, constant, entriesOf, isConstant, rationalsOf, symbolic, type Tensor } from "../tensor.js";

const { ONE, MINUS_ONE } = Rational;

/** max(x, c) = relu(x − c) + c, which stays deferred and so can merge with its neighbours. */
function* atLeast(call: Call, entries: readonly Entry[], floors: readonly Entry[]): Work<Entry[]> {
  const lowered = yield* tabulate(entries.length, (index) => plus(entries[index], floors[index].bias.neg()));
  const excesses = yield* call.neurons.activate(lowered, () => RELU);
  return yield* tabulate(entries.length, (index) => plus(excesses[index], floors[index].bias));
}

/** The maximum for the direction 1, and for −1 the minimum, which is −max(−x). */
function* extreme(call: Call, tensors: readonly Tensor[], direction: Rational): Work<Tensor> {
  const shape = tensors.map((tensor) => tensor.shape).reduce(broadcastShapes);
  const turned = (entries: readonly Entry[]): Work<Entry[]> =>
    tabulate(entries.length, (index) => times(entries[index], direction));
  const operands: Entry[][] = [];
  for (const tensor of tensors) operands.push(yield* turned(yield* broadcastEntries(tensor, shape)));
  const fixed = tensors.length === 2 ? tensors.findLastIndex(isConstant) : -1;
  const greatest =
    fixed >= 0
      ? yield* atLeast(call, operands[1 - fixed], operands[fixed])
      : yield* maximumOfEntries(
          call.neurons,
          yield* tabulate(sizeOf(shape), (index) => operands.map((entries) => entries[index])),
        );
  return symbolic(shape, tensors[0].type, yield* turned(greatest));
}

function* extremeOfInputs(call: Call, direction: Rational): Work<Tensor[]> {
  return [yield* extreme(call, call.allInputs(), direction)];
}

/** Undefined if the limit is absent, or is the infinity that limits nothing. */
function limitOf(call: Call, name: string, index: number, infinity: number): Tensor | undefined {
  const value = call.limit(name);
  const limit = value === undefined ? call.scalarInput(index) : constant([], [value], call.input(0).type);
  return limit?.kind === "constant" && limit.values[0] === infinity ? undefined : limit;
}

/** min(max(x, low), high), even if low is above high. */
function* clip(call: Call): Work<Tensor[]> {
  call.requireMoved(["min", "max"], 1, 11);
  const input = call.input(0);
  const low = limitOf(call, "min", 1, Number.NEGATIVE_INFINITY);
  const high = limitOf(call, "max", 2, Number.POSITIVE_INFINITY);
  if (low && high && isConstant(low) && isConstant(high)) {
    const [[from], [to]] = [yield* rationalsOf(low), yield* rationalsOf(high)];
    if (from.compare(to) >= 0) return call.result(input.shape, yield* broadcastEntries(high, input.shape));
    const clamp = call.neurons.intern(hardTanh(from, to));
    return call.result(input.shape, yield* call.neurons.activate(yield* entriesOf(input), () => clamp));
  }
  const raised = low ? yield* extreme(call, [input, low], ONE) : input;
  return [high ? yield* extreme(call, [raised, high], MINUS_ONE) : raised];
}

export const EXTREMES: OperatorTable = {
  Clip: { inputs: [1, 3], attributes: ["min", "max"], run: clip },
  Max: { inputs: [1, MANY], attributes: [], run: (call) => extremeOfInputs(call, ONE) },
  Min: { inputs: [1, MANY], attributes: [], run: (call) => extremeOfInputs(call, MINUS_ONE) },
};
