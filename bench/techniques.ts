// Prints the table of docs/techniques.md: each technique off and on, with all others at their defaults.
import { join } from "node:path";
import { TECHNIQUES, type Technique } from "../src/solver/techniques.js";
import { type Case, caseOf, type Outcome, solve } from "./in-process.js";
import { readSuite } from "./suite.js";

interface Sample {
  readonly suite: string;
  /** Only the instances with this expected verdict. */
  readonly verdict?: "sat" | "unsat";
  /** Every so many of those from the first, or some by their positions from 0. */
  readonly rows: number | readonly number[];
  readonly techniques: readonly string[];
}

const CPU_SECONDS = 2;

/** A technique that no sample names runs on the last. */
const SAMPLES: readonly Sample[] = [
  { suite: "acasxu", rows: 8, techniques: ["slope-tuning", "shadow-prices", "hyperplane-cuts", "box-shrinking"] },
  { suite: "acasxu", verdict: "sat", rows: 3, techniques: ["scattered-starts", "phase-flips"] },
  { suite: "sat_relu", verdict: "unsat", rows: 10, techniques: ["gaps"] },
  { suite: "marabou_ipq", rows: [13, 17, 19], techniques: ["jump-layers"] },
  {
    suite: "mnistfc",
    // Nearly all others take one node, or far longer than the limit.
    rows: [4, 16, 17, 24, 30, 32, 48],
    techniques: ["inner-tuning", "case-bounds", "lagrangian-bounds", "lp-tightening", "indirect-effect"],
  },
  {
    suite: "safenlp",
    rows: 6,
    techniques: ["clipping", "pair-cuts", "ideal-cuts", "small-clauses", "dependencies", "blame"],
  },
];

function load(folder: string, { suite, verdict, rows }: Sample): Promise<Case[]> {
  const instances = readSuite(join(folder, suite)).filter(({ expected }) => !verdict || expected === verdict);
  const isChosen = (_: unknown, index: number): boolean =>
    typeof rows === "number" ? index % rows === 0 : rows.includes(index);
  return Promise.all(instances.filter(isChosen).map(caseOf));
}

async function solveAll(cases: readonly Case[], techniques: Record<string, boolean>): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const entry of cases) outcomes.push(await solve(entry, { techniques }, CPU_SECONDS));
  return outcomes;
}

function rowOf(technique: Technique, { suite, verdict, rows }: Sample, off: Outcome[], on: Outcome[]): string {
  const both = (figure: (outcomes: Outcome[]) => number | string): string => `${figure(off)} → ${figure(on)}`;
  const isCommon = (_: Outcome, index: number): boolean => [off, on].every((all) => all[index].stats !== undefined);
  const cells = [
    `\`${technique.name}\``,
    technique.default ? "on" : "off",
    `${off.length} of ${suite} (${typeof rows === "number" ? `1 in ${rows}` : "listed"}${verdict ? ` ${verdict}` : ""})`,
    both((all) => all.filter(({ stats }) => stats).length),
    both((all) => all.filter(isCommon).reduce((sum, { stats }) => sum + (stats?.nodes ?? 0), 0)),
    both((all) => all.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(1)),
  ];
  return `| ${cells.join(" | ")} |`;
}

async function main([folder, ...names]: readonly string[]): Promise<void> {
  if (!folder || names.some((name) => !TECHNIQUES.some((technique) => technique.name === name))) {
    console.error("usage: tsx bench/techniques.ts BENCHMARKS [TECHNIQUE]...");
    process.exit(2);
  }
  const sampleOf = ({ name }: Technique): Sample | undefined =>
    SAMPLES.find(({ techniques }) => techniques.includes(name)) ?? SAMPLES.at(-1);
  const chosen = TECHNIQUES.filter(({ name }) => names.length === 0 || names.includes(name));
  console.log(`| Technique | Default | Sample | Solved | Nodes | CPU seconds |\n${"| --- ".repeat(6)}|`);
  for (const sample of SAMPLES) {
    const techniques = chosen.filter((technique) => sampleOf(technique) === sample);
    if (techniques.length === 0) continue;
    const cases = await load(folder, sample);
    // The first run of the defaults would otherwise pay for compiling the solver.
    await solveAll(cases, {});
    const usual = await solveAll(cases, {});
    for (const technique of techniques) {
      const flipped = await solveAll(cases, { [technique.name]: !technique.default });
      const [off, on] = technique.default ? [flipped, usual] : [usual, flipped];
      console.log(rowOf(technique, sample, off, on));
    }
  }
}

await main(process.argv.slice(2));
