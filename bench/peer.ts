// Measures another verifier on one instance.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Ending, type Launch, runGroup } from "./group.js";
import { outcomeOf, type Result } from "./measure.js";
import type { Instance } from "./suite.js";
import { readVerdict } from "./verdict.js";

export interface Peer {
  readonly name: string;
  /** A shell command with placeholders, or `z3`. */
  readonly command: string;
  readonly cwd: string;
}

export const BUILT_IN_Z3: string = "z3";

/** In the order of the shell's positional parameters. */
const PLACEHOLDERS: readonly string[] = ["{network}", "{property}", "{timeout}", "{result}"];
const PLACEHOLDER = /\{(?:network|property|timeout|result)\}/g;
const QUOTED_OR_PLACEHOLDER = new RegExp(`\\\\.|'[^']*'|"(?:\\\\.|[^"\\\\])*"|${PLACEHOLDER.source}`, "gs");

/** Values reach the shell as parameters and never as code. Each stays one word, inside the user's quotes or not. */
function toScript(command: string): string {
  return command.replace(QUOTED_OR_PLACEHOLDER, (token) =>
    token.replace(PLACEHOLDER, (placeholder) => {
      const parameter = `\${${PLACEHOLDERS.indexOf(placeholder) + 1}}`;
      return token[0] === '"' ? parameter : token[0] === "'" ? `'"${parameter}"'` : `"${parameter}"`;
    }),
  );
}

function launchOf({ command, cwd }: Peer, instance: Instance, resultPath: string): Launch {
  const { networkPaths, queryPath, problemArguments, timeout } = instance;
  if (command === BUILT_IN_Z3) {
    const script = fileURLToPath(new URL("z3-main.ts", import.meta.url));
    const args = ["--import", import.meta.resolve("tsx"), script, queryPath, ...problemArguments];
    return { file: process.execPath, args };
  }
  const values = [networkPaths[0] ?? "", queryPath, `${timeout}`, resultPath];
  return { file: "/bin/sh", args: ["-c", toScript(command), "peer", ...values], cwd };
}

/** `resultPath` alone is read if there is one, since a tool may print verdicts on parts of the query. */
function answerOf(ending: Ending, resultPath: string | undefined): Pick<Result, "verdict" | "message"> {
  if (ending.wasKilled) return { verdict: "timed-out", message: "" };
  const output = !resultPath ? ending.stdout : existsSync(resultPath) ? readFileSync(resultPath, "utf8") : "";
  const verdict = readVerdict(output);
  const complaint = ending.stderr.trim().split("\n").at(-1);
  if (verdict) return { verdict, message: verdict === "unknown" ? (complaint ?? "") : "" };
  return { verdict: "crashed", message: complaint || `no verdict; ended with ${ending.status}` };
}

export async function measurePeer(peer: Peer, instance: Instance, scratch: string): Promise<Result> {
  const { network, property, expected, timeout, networkPaths } = instance;
  const common = { verifier: peer.name, network, property, expected, timeout };
  if (peer.command.includes("{network}") && networkPaths.length !== 1) {
    const message = `{network} stands for one file, and the instance has ${networkPaths.length}`;
    return { ...common, verdict: "refused", outcome: "unsolved", seconds: 0, message };
  }
  const folder = mkdtempSync(join(scratch, "peer-"));
  const resultPath = join(folder, "result");
  const ending = await runGroup(launchOf(peer, instance, resultPath), timeout, folder);
  const { verdict, message } = answerOf(ending, peer.command.includes("{result}") ? resultPath : undefined);
  rmSync(folder, { recursive: true, maxRetries: 3 });
  const { seconds } = ending;
  return { ...common, verdict, outcome: outcomeOf(instance, verdict, seconds), seconds, message };
}
