// Reads a verdict from another verifier's output.
import { stripVTControlCharacters } from "node:util";

const SPELLINGS: Readonly<Record<string, string>> = {
  sat: "sat",
  violated: "sat",
  unsafe: "sat",
  unsat: "unsat",
  holds: "unsat",
  safe: "unsat",
  unknown: "unknown",
  timeout: "timed-out",
  "timed-out": "timed-out",
  "timed out": "timed-out",
};

const WORD = `(${Object.keys(SPELLINGS).join("|")})`;
const ALONE = new RegExp(`^${WORD}[.!]?$`);
const LABELLED = new RegExp(`^(?:\\w+ )?(?:result|verdict|status|answer)\\s*[:=](.*?)\\b${WORD}\\b`);

function verdictOfLine(line: string): string | undefined {
  const alone = ALONE.exec(line);
  if (alone) return SPELLINGS[alone[1]];
  const labelled = LABELLED.exec(line);
  if (!labelled) return undefined;
  return /\b(?:not|cannot)\b/.test(labelled[1]) ? "unknown" : SPELLINGS[labelled[2]];
}

/** The last line that states a verdict decides. Logs use these words too, so a mere mention does not count. */
export function readVerdict(output: string): string | undefined {
  return stripVTControlCharacters(output)
    .toLowerCase()
    .split(/[\r\n]+/)
    .map((line) => verdictOfLine(line.trim()))
    .findLast((verdict) => verdict !== undefined);
}
