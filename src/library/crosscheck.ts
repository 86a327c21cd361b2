// The referee as the library offers it. It takes files, since a claim speaks in its query's names.
import { crosscheck as judge } from "../analyses/crosscheck/crosscheck.js";
import type { CrosscheckResult, CrosscheckOptions as JudgeOptions } from "../analyses/crosscheck/types.js";
import { loadProblem, type ProblemFiles, type ReadOptions, type SourceFile } from "../api/load.js";
import { decompressed } from "../formats/gzip.js";
import { readClaim } from "../formats/results/claim.js";
import type { Platform } from "../parallel/link.js";

export interface CrosscheckFiles extends ProblemFiles {
  readonly claim: SourceFile;
}

export interface CrosscheckOptions extends JudgeOptions, ReadOptions {}

/** @internal */
export async function crosscheckFiles(
  files: CrosscheckFiles,
  options: CrosscheckOptions,
  platform: Platform,
): Promise<CrosscheckResult> {
  const claim = readClaim(await decompressed(files.claim, options.signal));
  return judge(await loadProblem(files, options), claim, options, platform);
}
