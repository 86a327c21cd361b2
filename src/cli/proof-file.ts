import type { Verdict, VerifyOptions } from "../api/verify-types.js";
import { PendingFile } from "../io/pending-file.js";

/** Runs a search that writes its certificate to `path`, if one is given. The file appears only for `sat` or `unsat`. */
export async function withProofFile<Result extends { readonly verdict?: Verdict }>(
  path: string | undefined,
  inputs: readonly string[],
  search: (onProof: VerifyOptions["onProof"]) => Promise<Result>,
): Promise<Result> {
  const proof = path === undefined ? undefined : new PendingFile(path, inputs);
  try {
    const result = await search(proof && ((chunk) => proof.write(chunk)));
    if (result.verdict === "sat" || result.verdict === "unsat") proof?.commit();
    return result;
  } finally {
    proof?.discard();
  }
}
