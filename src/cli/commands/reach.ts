import { type Command, Option } from "commander";
import { PRECISIONS, type Precision, type ReachResult } from "../../analyses/reach/types.js";
import { CommandError } from "../exit.js";
import { loadQuery } from "../load-query.js";
import { addQueryCommand, type QueryOptions } from "../options.js";
import { showProgress } from "../output.js";
import { secondsLeft } from "../resources.js";

interface Options extends QueryOptions {
  readonly enclose?: boolean;
  readonly violations?: boolean;
  readonly precision?: Precision;
}

async function run(path: string, options: Options): Promise<void> {
  const { enclose, violations, precision } = options;
  if (precision && !enclose) throw new CommandError("--precision needs --enclose");
  const { reach } = await import("../../analyses/reach/reach.js");
  const { smoothActivationOf } = await import("../../analyses/reach/plan.js");
  const { SetPrinter } = await import("../reach-answer.js");
  const query = await loadQuery(path, options);
  const smooth = query && !enclose && smoothActivationOf(query.problem);
  if (smooth) throw new CommandError(`${path}: the sets of a network with ${smooth} are no polytopes: use --enclose`);

  const mode = enclose ? "enclose" : violations ? "violations" : "exact";
  const exact = !enclose && !(query ? query.problem.intervals : options.weightRadius);
  const printer = new SetPrinter(options.json ?? false, exact);
  const result: ReachResult = query
    ? await reach(query.problem, {
        mode,
        precision,
        timeout: secondsLeft(options.timeout),
        onStar: (star) => printer.print(star),
        onProgress: ({ sets }) => showProgress(`${sets} sets`),
      })
    : { status: "timed-out", exact, sets: 0, unsafeSets: 0, seconds: 0 };
  printer.finish(result, query?.notes ?? []);
}

export function addReach(program: Command): void {
  addQueryCommand(program, "reach", "list the outputs that the query's input region reaches, as star sets")
    .addOption(new Option("--enclose", "give one set around them, also for sigmoid and tanh").conflicts("violations"))
    .addOption(new Option("--precision <level>", "how tight that set is (default: hull)").choices(PRECISIONS))
    .option("--violations", "give all violating inputs, as polytopes")
    .action(run);
}
