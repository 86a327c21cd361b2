import { isFailure, type Result } from "./measure.js";

type Format = (value: number) => string;

export const seconds: Format = (value) => `${value.toFixed(2)} s`;
const count: Format = (value) => `${Math.round(value)}`;
const memory: Format = (bytes) => `${Math.round(bytes / 1e6)} MB`;
const size: Format = (bytes) => (bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function cell(value: number | undefined, format: Format, width: number): string {
  return (value === undefined ? "-" : format(value)).padStart(width);
}

export function formatHeading(withCheck: boolean): string {
  return `outcome  verdict        time    nodes  memory${withCheck ? "     proof     check          " : ""}  instance`;
}

export function formatRow(result: Result, withCheck: boolean): string {
  const cells = [
    (isFailure(result) ? (result.outcome === "wrong" ? "WRONG" : "FAILED") : result.outcome).padEnd(8),
    result.verdict.padEnd(9),
    cell(result.seconds, seconds, 9),
    cell(result.nodes, count, 8),
    cell(result.peakMemoryBytes, memory, 7),
  ];
  if (withCheck) {
    cells.push(cell(result.certificateBytes, size, 9), cell(result.checkSeconds, seconds, 9));
    cells.push((result.check ?? "-").padEnd(9));
  }
  cells.push(` ${result.network} ${result.property}`.trimEnd());
  if (result.transplant) {
    const { transplant, transplantStep } = result;
    cells.push(` transplant: ${transplant === "step" ? `rejected at step ${transplantStep}` : transplant}`);
  }
  if (result.message) cells.push(` (${result.message})`);
  return cells.join(" ");
}

/** `3 sat, 2 unsat` */
function tally(labels: readonly (string | undefined)[]): string {
  const kinds = [...new Set(labels)].filter((label) => label !== undefined).sort();
  return kinds.map((kind) => `${labels.filter((label) => label === kind).length} ${kind}`).join(", ");
}

function spread(values: readonly (number | undefined)[], format: Format, withTotal: boolean = true): string {
  const known = values.filter((value) => value !== undefined);
  if (known.length === 0) return "";
  const total = withTotal ? `total ${format(sum(known))}, ` : "";
  return `${total}median ${format(median(known))}, max ${format(Math.max(...known))}`;
}

/** Figures are over the solved instances. */
export function formatSummary(results: readonly Result[]): string {
  const solved = results.filter(({ outcome }) => outcome === "solved");
  const ofSolved = <Key extends keyof Result>(key: Key): Result[Key][] => solved.map((result) => result[key]);
  const transplants = results.map(({ transplant }) => (transplant === "step" ? "rejected at a step" : transplant));
  const lines: (readonly [label: string, text: string])[] = [
    ["solved", `${solved.length} of ${results.length}`],
    ["wrong", `${results.filter(({ outcome }) => outcome === "wrong").length}`],
    ["verdicts", tally(results.map(({ verdict }) => verdict))],
    ["time", spread(ofSolved("seconds"), seconds)],
    ["nodes", spread(ofSolved("nodes"), count)],
    ["memory", spread(ofSolved("peakMemoryBytes"), memory, false)],
    ["certificates", tally(results.map(({ check }) => check))],
    ["proof size", spread(ofSolved("certificateBytes"), size)],
    ["check time", spread(ofSolved("checkSeconds"), seconds)],
    ["check memory", spread(ofSolved("checkPeakMemoryBytes"), memory, false)],
    ["transplants", tally(transplants)],
  ];
  return lines.flatMap(([label, text]) => (text ? [`${label.padEnd(13)}${text}`] : [])).join("\n");
}
