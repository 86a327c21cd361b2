import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { denseNetwork } from "../../examples/networks/dense.js";
import { CLI, certiplex, scratch, startNode, UNSAT } from "./run.js";

const SIZE = 60;

/**
 * Subset sum: can even weights add up to an odd number? Never, but every relaxation says that they can, so a search
 * that branches on the inputs needs exponentially many nodes.
 */
function endlessQuery() {
  const { file } = scratch();
  const indices = Array.from({ length: SIZE }, (_, index) => index);
  const weights = indices.map((index) => 2 * (100_003 + ((index * index * 7919) % 65_537)));
  const target = 2 * Math.round(weights.reduce((sum, weight) => sum + weight) / 4) + 1;
  const query = [
    ...indices.map((index) => `(declare-const X_${index} Real)`),
    "(declare-const Y_0 Real)",
    ...indices.map((index) => `(assert (or (= X_${index} 0) (= X_${index} 1)))`),
    `(assert (= Y_0 ${target}))`,
  ];
  const network = denseNetwork([{ weights: [weights], biases: [0] }]);
  return [file("query.vnnlib", query.join("\n")), "--network", file("sum.onnx", network)];
}

describe.each(["fast", "exact"])("with %s arithmetic", (arithmetic) => {
  test("a time-out leaves the older certificate and nothing else", async () => {
    const { folder, file } = scratch();
    const flags = ["--arithmetic", arithmetic, "--timeout", "1", "--proof", file("proof", "older")];
    const result = await certiplex("verify", ...endlessQuery(), ...flags);
    expect(result).toMatchObject({ status: 0, stdout: "timed-out\n", stderr: "" });
    expect(readdirSync(folder)).toEqual(["proof"]);
    expect(readFileSync(file("proof"), "utf8")).toBe("older");
  });

  test.each(["SIGINT", "SIGTERM"])("%s leaves the older certificate and nothing else", async (signal) => {
    const { folder, file } = scratch();
    const flags = ["--arithmetic", arithmetic, "--proof", file("proof", "older")];
    const { child, ended } = startNode(CLI, "verify", ...endlessQuery(), ...flags);
    await vi.waitUntil(() => readdirSync(folder).length === 2, { timeout: 60_000 });
    // Let the search get under way.
    await setTimeout(200);
    child.kill(signal);
    expect(await ended).toMatchObject({ signal, stdout: "", stderr: "" });
    expect(readdirSync(folder)).toEqual(["proof"]);
    expect(readFileSync(file("proof"), "utf8")).toBe("older");
  });
});

test("an unwritable target is reported before the search", async () => {
  const result = await certiplex("verify", ...endlessQuery(), "--proof", scratch().file("absent/proof"));
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("cannot write") });
});

test("start-up counts against the timeout, and a check that runs out of time does not pass", async () => {
  const proof = ["--proof", scratch().file("proof")];
  expect((await certiplex("verify", ...UNSAT, ...proof, "--timeout", "1e12")).stdout).toBe("unsat\n");
  expect((await certiplex("verify", ...UNSAT, "--timeout", "0.001")).stdout).toBe("timed-out\n");
  const checked = await certiplex("check", ...UNSAT, ...proof, "--timeout", "0.001");
  expect(checked).toMatchObject({ status: 1, stdout: "timed-out\n" });
});
