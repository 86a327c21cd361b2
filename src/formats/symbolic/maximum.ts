// Maxima as balanced trees of max(a, b) = b + relu(a − b).
import { Rational } from "../../numbers/rational.js";
import { RELU } from "../../problem/catalogue.js";
import type { Work } from "../../problem/work.js";
import { tabulate } from "../pace.js";
import type { Definer } from "./definer.js";
import { constantElement, type Element, type PendingRow } from "./element.js";

/** The sum of some variables and a constant: one operand, and a ReLU for each level of the tree above it. */
interface Contender {
  readonly variables: readonly number[];
  readonly bias: Rational;
}

/** Of operands that differ in their constants only, the greatest alone can win. */
function contendersOf(operands: readonly Element[]): Contender[] {
  const greatest = new Map<Element["base"], Rational>();
  for (const { base, bias } of operands) {
    const other = greatest.get(base);
    if (!other || other.compare(bias) < 0) greatest.set(base, bias);
  }
  return Array.from(greatest, ([base, bias]) => ({ variables: typeof base === "number" ? [base] : [], bias }));
}

/** Makes Σ added − Σ subtracted + bias. Equal sums get one row, so overlapping windows share their neurons. */
class Sums {
  private readonly rows = new Map<string, PendingRow>();

  of(added: readonly number[], subtracted: readonly number[], bias: Rational): Element {
    if (added.length + subtracted.length === 0) return constantElement(bias);
    if (added.length + subtracted.length === 1) {
      return { base: added[0] ?? subtracted[0], scale: added.length > 0 ? Rational.ONE : Rational.MINUS_ONE, bias };
    }
    const key = `${added} ${subtracted}`;
    let base = this.rows.get(key);
    if (!base) {
      const columns = new Int32Array([...added, ...subtracted]);
      base = { columns, weights: new Float64Array(columns.length).fill(1).fill(-1, added.length), isSum: true };
      this.rows.set(key, base);
    }
    return { base, scale: Rational.ONE, bias };
  }
}

/** One level of every tree: neighbours meet, and an odd one out goes on as it is. */
function* playRound(definer: Definer, fields: readonly Contender[][]): Work<Contender[][]> {
  const sums = new Sums();
  const differences: Element[] = [];
  yield* tabulate(fields.length, (group) => {
    const field = fields[group];
    for (let index = 1; index < field.length; index += 2) {
      const [a, b] = [field[index - 1], field[index]];
      differences.push(sums.of(a.variables, b.variables, a.bias.sub(b.bias)));
    }
  });
  const excesses = yield* definer.activate(RELU, differences);
  let used = 0;
  return yield* tabulate(fields.length, (group) => {
    const field = fields[group];
    const winners: Contender[] = [];
    for (let index = 1; index < field.length; index += 2) {
      // No difference is constant, so each excess is a bare variable.
      const excess = excesses[used++].base as number;
      winners.push({ variables: [...field[index].variables, excess], bias: field[index].bias });
    }
    if (field.length % 2 === 1) winners.push(field[field.length - 1]);
    return winners;
  });
}

/** The greatest element of each non-empty group. All groups share their blocks of variables. */
export function* maximum(definer: Definer, groups: readonly (readonly Element[])[]): Work<Element[]> {
  const operands = yield* definer.settle(
    groups.flat(),
    ({ base, scale }) => base !== undefined && (typeof base === "object" || !scale.equals(Rational.ONE)),
  );
  let used = 0;
  let fields = yield* tabulate(groups.length, (group) => {
    used += groups[group].length;
    return contendersOf(operands.slice(used - groups[group].length, used));
  });
  while (fields.some((field) => field.length > 1)) fields = yield* playRound(definer, fields);
  const sums = new Sums();
  return yield* tabulate(fields.length, (group) => sums.of(fields[group][0].variables, [], fields[group][0].bias));
}
