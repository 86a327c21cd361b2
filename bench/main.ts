// Runs a benchmark suite through the bundled command line, a process for each instance.
import { appendFileSync, existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError, Option } from "commander";
import { isFailure, measure, type Result, type Setup } from "./measure.js";
import { formatHeading, formatRow, formatSummary } from "./report.js";
import { Runner } from "./runner.js";
import { type Instance, readSuite } from "./suite.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

interface Options extends Pick<Setup, "timeout" | "check" | "checkTimeout" | "transplant"> {
  readonly only?: RegExp;
  readonly every: number;
  readonly jobs: number;
  readonly flags?: string;
  readonly cli?: string;
  readonly out?: string;
}

function parsePositive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError("Expected a positive number.");
  return Number(text);
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Expected a positive whole number.");
  return Number(text);
}

/** npm runs scripts in the package's folder, and says where the user stood. */
function userPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

function resultsPath(folder: string, out: string | undefined): string {
  const stamp = new Date().toISOString().slice(0, 19).replaceAll(":", "");
  return out ? userPath(out) : join(ROOT, "bench", "results", `${basename(folder)}-${stamp}.jsonl`);
}

async function measureAll(setup: Setup, instances: readonly Instance[], jobs: number, out: string): Promise<Result[]> {
  const results: Result[] = [];
  const queue = instances.values();
  const work = async (): Promise<void> => {
    for (const instance of queue) {
      const result = await measure(setup, instance);
      results.push(result);
      appendFileSync(out, `${JSON.stringify(result)}\n`);
      console.log(formatRow(result, setup.check === true));
    }
  };
  console.log(formatHeading(setup.check === true));
  await Promise.all(Array.from({ length: jobs }, work));
  return results;
}

async function run(suiteArgument: string, verifyFlags: string[], options: Options): Promise<void> {
  const folder = userPath(suiteArgument);
  const suite = readSuite(folder, options.flags);
  const instances = suite
    .filter(({ network, property }) => options.only?.test(`${network} ${property}`) ?? true)
    .filter((_, index) => index % options.every === 0);
  if (instances.length === 0) throw new Error("no instance is selected");
  const cli = options.cli ? userPath(options.cli) : join(ROOT, "dist", "certiplex.js");
  if (!existsSync(cli)) throw new Error(`${cli} does not exist; npm run build makes the bundle`);
  const out = resultsPath(folder, options.out);
  mkdirSync(dirname(out), { recursive: true });

  const runner = new Runner(cli);
  const scratch = mkdtempSync(join(tmpdir(), "certiplex-bench-"));
  process.on("exit", () => {
    runner.stop();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  });
  process.on("SIGINT", () => process.exit(130)).on("SIGTERM", () => process.exit(143));

  const results = await measureAll({ ...options, runner, suite, scratch, verifyFlags }, instances, options.jobs, out);
  console.log(`\n${formatSummary(results)}\n${"results".padEnd(13)}${out}`);
  process.exitCode = results.some(isFailure) ? 1 : 0;
}

await new Command("npm run bench --")
  .argument("<suite>", "a folder with instances.csv and expected.csv, or with cases.csv")
  .argument("[verify-flags...]", "after --, further options for verify")
  .option("--timeout <seconds>", "replace the suite's time limits", parsePositive)
  .option("--only <regex>", "run the instances whose 'network property' matches", (text) => new RegExp(text))
  .option("--every <n>", "run every nth of those", parseCount, 1)
  .option("--jobs <n>", "run this many at once", parseCount, 1)
  .option("--flags <options>", "further options for both verify and check, such as --as-real")
  .option("--cli <file>", "run this copy of dist/certiplex.js")
  .option("--out <file>", "append the results here, a JSON object a line")
  .option("--check", "write each certificate and check it")
  .option("--check-timeout <seconds>", "the time limit of a check", parsePositive, 600)
  .addOption(
    new Option("--transplant", "also require each unsat certificate to fail on a satisfiable query").implies({
      check: true,
    }),
  )
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .action(run)
  .parseAsync()
  .catch((error: Error) => {
    console.error(`error: ${error.message}`);
    process.exit(2);
  });
