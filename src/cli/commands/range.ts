import { type Command, Option } from "commander";
import type { RangeSettings } from "../../analyses/range/types.js";
import { type Answer, printAnswer } from "../../io/output.js";
import { PendingFile } from "../../io/pending-file.js";
import { type LoadedQuery, loadQuery } from "../load-query.js";
import { addQueryCommand, collect } from "../options.js";
import { addSearchOptions, type SearchFlags, searchSettings } from "../search-options.js";

interface Options extends SearchFlags, Pick<RangeSettings, "proofFormat" | "wholeQuery"> {
  readonly of?: readonly string[];
  readonly proof?: string;
}

const NOT_STARTED: Answer = { lines: ["timed-out"], json: { status: "timed-out", ranges: [] }, notes: [] };

async function answer(query: LoadedQuery, options: Options): Promise<Answer> {
  const { rangesOf } = await import("../../analyses/range/range.js");
  const { parseTerm } = await import("../../formats/range-terms.js");
  const { namesOf } = await import("../query-names.js");
  const { rangeAnswer } = await import("../range-answer.js");
  const { PLATFORM } = await import("../threads.js");
  const { names, outputs } = namesOf(query);
  const terms = options.of?.map((term) => term.trim()) ?? outputs;
  const forms = terms.map((term) => parseTerm(term, names));
  const proof = options.proof === undefined ? undefined : new PendingFile(options.proof, query.paths);
  try {
    const { proofFormat, wholeQuery } = options;
    const onProof = proof && ((chunk: Uint8Array): void => proof.write(chunk));
    const settings = { ...searchSettings(options), proofFormat, wholeQuery, onProof };
    const result = await rangesOf(query.problem, forms, settings, PLATFORM);
    if (result.hasProof) proof?.commit();
    return rangeAnswer(result, terms, forms, query, proof !== undefined || options.certify === true);
  } finally {
    proof?.discard();
  }
}

async function run(path: string, options: Options): Promise<void> {
  const query = await loadQuery(path, options);
  printAnswer(query ? await answer(query, options) : NOT_STARTED, options.json);
}

export function addRange(program: Command): void {
  addSearchOptions(addQueryCommand(program, "range", "find the least and greatest outputs over the query's inputs"))
    .option("--of <term>", 'a linear term such as "Y_0 - 2*Y_1"; repeat for several (default: each output)', collect)
    .option("--whole-query", "keep the query's constraints on outputs too")
    .option("--proof <file>", "write the bounds' certificate to this file")
    .addOption(new Option("--proof-format <format>", "the certificate's encoding").choices(["binary", "text"]))
    .action(run);
}
