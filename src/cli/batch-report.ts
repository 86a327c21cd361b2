import { existsSync } from "node:fs";
import type { BatchInstance, BatchRow } from "../batch/types.js";
import { batchPage } from "../report/batch-page.js";
import type { BatchCommandOptions } from "./commands/batch.js";
import { ReportFile } from "./report-file.js";

/** Checks the report's path, if there is one, and returns the function that writes it. */
export function prepareReport(
  table: string,
  instances: readonly BatchInstance[],
  { report, out, timeout }: BatchCommandOptions,
): ((rows: readonly BatchRow[]) => void) | undefined {
  if (report === undefined) return undefined;
  const named = instances.flatMap(({ queryPath, networks }) => [queryPath, ...networks.map(({ path }) => path)]);
  const file = new ReportFile(report, [table, ...new Set(named)].filter(existsSync), [out, `${out}.jsonl`]);
  const facts: [string, string][] = [
    ["Instances", table],
    ["Results", out],
    ["Time limit", timeout === undefined ? "as in the table" : `${timeout} s`],
  ];
  return (rows) => file.write(batchPage({ subject: table, facts, notes: [] }, rows));
}
