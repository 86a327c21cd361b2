// Sets the verifiers of one run side by side.
import type { Result } from "./measure.js";
import { median, seconds, sum } from "./report.js";

export interface Series {
  readonly name: string;
  /** One for each instance, in the same order in every series. */
  readonly results: readonly Result[];
}

const isSolved = ({ outcome }: Result): boolean => outcome === "solved";

/** Giving up early, or answering wrongly, must not look fast. */
const chargedSeconds = (result: Result): number => (isSolved(result) ? result.seconds : result.timeout);

const ratio = (theirs: number, ours: number): string => (ours > 0 ? `${(theirs / ours).toFixed(2)}x` : "-");

function cellsOf({ name, results }: Series, ours: readonly Result[]): string[] {
  const charged = results.map(chargedSeconds);
  const shared = [...results.keys()].filter((index) => isSolved(results[index]) && isSolved(ours[index]));
  const onShared = (all: readonly Result[]): number => sum(shared.map((index) => all[index].seconds));
  return [
    name,
    `${results.filter(isSolved).length} of ${results.length}`,
    `${results.filter(({ outcome }) => outcome === "wrong").length}`,
    seconds(sum(charged)),
    seconds(median(charged)),
    ratio(sum(charged), sum(ours.map(chargedSeconds))),
    `${ratio(onShared(results), onShared(ours))} on ${shared.length}`,
  ];
}

/** Where the suite expects no verdict, nobody counts as wrong, yet somebody may be. */
function disputes(all: readonly Series[]): string[] {
  return all[0].results.flatMap(({ network, property, expected }, index) => {
    const saying = (verdict: string): string =>
      all.flatMap(({ name, results }) => (results[index].verdict === verdict ? [name] : [])).join(", ");
    if (expected !== "unknown" || !saying("sat") || !saying("unsat")) return [];
    return [`DISPUTED ${network} ${property}: sat by ${saying("sat")}; unsat by ${saying("unsat")}`];
  });
}

/** Ratios are to the first series. */
export function formatComparison(all: readonly Series[]): string {
  const heading = ["verifier", "solved", "wrong", "total", "median", "ratio", "both solved"];
  const rows = [heading, ...all.map((series) => cellsOf(series, all[0].results))];
  const widths = heading.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const align = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return [
    ...rows.map((row) => row.map(align).join("  ")),
    "In total, median and ratio, an instance that is unsolved or wrong counts as its time limit.",
    `A ratio is the total over that of ${all[0].name}; the last column has only the instances that both solved.`,
    ...disputes(all),
  ].join("\n");
}
