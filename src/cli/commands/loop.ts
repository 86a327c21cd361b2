import { type Command, Option } from "commander";
import type { LoopSettings } from "../../analyses/loop/types.js";
import { printAnswer, showProgress } from "../../io/output.js";
import { PendingFile } from "../../io/pending-file.js";
import { parseSeconds, parseSteps, parseThreads } from "../options.js";
import { secondsLeft } from "../resources.js";

interface Options extends Pick<LoopSettings, "method" | "abstraction" | "certify" | "ranges" | "timeout" | "threads"> {
  readonly steps?: number;
  readonly proof?: string;
  readonly report?: string;
  readonly json?: boolean;
}

async function run(path: string, options: Options): Promise<void> {
  const { loadSystemFile } = await import("../load-system.js");
  const { decideLoop } = await import("../../analyses/loop/loop.js");
  const { loopAnswer, traceLines } = await import("../loop-answer.js");
  const { PLATFORM } = await import("../threads.js");
  const { ReportFile } = await import("../report-file.js");
  const { system, paths } = await loadSystemFile(path, options.steps);
  const report = options.report === undefined ? undefined : new ReportFile(options.report, paths, [options.proof]);
  const proof = options.proof === undefined ? undefined : new PendingFile(options.proof, paths);
  try {
    const settings: LoopSettings = {
      ...options,
      ranges: options.ranges || report !== undefined,
      timeout: secondsLeft(options.timeout),
      onProof: proof && ((chunk) => proof.write(chunk)),
      onProgress: ({ boxes, queries }) => showProgress(`${boxes} boxes, ${queries} queries`),
    };
    const result = await decideLoop(system, settings, PLATFORM);
    if (result.verdict === "holds") proof?.commit();
    printAnswer(loopAnswer(result, options.ranges === true), options.json);
    if (report) {
      const { loopPage } = await import("../../report/loop-page.js");
      report.write(loopPage(path, system, result, traceLines(result.trace ?? [])));
    }
  } finally {
    proof?.discard();
  }
}

export function addLoop(program: Command): void {
  program
    .command("loop")
    .description("decide a bounded property of a plant under neural controllers")
    .argument("<system>", "the JSON file that describes the closed loop")
    .option("--steps <count>", 'replace the file\'s "steps"', parseSteps)
    .addOption(
      new Option("--method <method>", "one query, or boxes of states step by step").choices([
        "auto",
        "paths",
        "unrolled",
      ]),
    )
    .addOption(
      new Option("--abstraction <kind>", "merge neurons in the unrolled query").choices(["none", "merge", "interval"]),
    )
    .option("--ranges", "also print the range of each state variable at each step")
    .option("--certify", "check the certificate before answering")
    .option("--proof <file>", "write the certificate to this file, if the property holds")
    .option("--report <file>", "write the result and the ranges as a self-contained HTML page")
    .option("--timeout <seconds>", "give up this long after the process started", parseSeconds)
    .option("--threads <count>", "the most threads to use (default: all cores)", parseThreads)
    .option("--json", "print one JSON object")
    .action(run);
}
