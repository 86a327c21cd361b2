// Drives the bundled command line, which `npm test` builds first.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist", "certiplex.js");

export const NETWORK = ["--network", "examples/brake.onnx"];
export const UNSAT = ["examples/brakes-when-close.vnnlib", ...NETWORK];
export const SAT = ["examples/coasts-when-far.vnnlib", ...NETWORK];

/** Starts Node in the project's folder. The process does not outlive the test. */
export const startNode = (...args) => startIn(ROOT, process.execPath, ...args);

export function startIn(cwd, program, ...args) {
  const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, ...output })));
  return { child, ended };
}

export const certiplex = (...args) => startNode(CLI, ...args).ended;

export const certiplexIn = (folder, ...args) => startIn(folder, process.execPath, CLI, ...args).ended;

/** In the script, `certiplex` is the command. */
export function shell(folder, script) {
  const prelude = `set -o pipefail; certiplex() { "${process.execPath}" "${CLI}" "$@"; }`;
  return startIn(folder, "bash", "-c", `${prelude}; ${script}`).ended;
}

/** Small files as other tools and people write them. */
export const CASES = join(ROOT, "tests/fixtures/cases");

/** A folder that lasts for the current test, and a way to put files in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "certiplex-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const file = (name, contents?) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
  return { folder, file };
}
