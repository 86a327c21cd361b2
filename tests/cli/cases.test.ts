// Each row of cases.csv is a folder, a command line and the first line of the answer.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CASES, certiplex, certiplexIn, NETWORK, UNSAT } from "./run.js";

const ROWS = readFileSync(join(CASES, "cases.csv"), "utf8")
  .trim()
  .split("\n")
  .map((line) => line.split(","));
const run = (name, ...more) => {
  const [folder, words] = ROWS.find(([folder]) => folder === name);
  return certiplexIn(join(CASES, folder), ...words.split(" "), ...more);
};

test.each(ROWS)("%s: %s", async (name, _, firstLine) => {
  const { status, stdout } = await run(name);
  expect(status === 2 ? "refused" : stdout.split("\n")[0]).toBe(firstLine);
});

test("Vehicle gets decimals even where the only witness is a third, and is told so", async () => {
  const { stdout, stderr } = await run("vehicle-fraction");
  expect(stdout).toBe("sat\ng_X real [1]\n0.33333333333333333\ng_Y real [1]\n1\n");
  expect(stderr).toMatch(/^warning: .*rounded.* g_X\[0\] = 1\/3$/m);
  expect(JSON.parse((await run("vehicle-fraction", "--json")).stdout).witness.inputs).toEqual(["1/3"]);
});

test("a proof with float32 bounds is repaired, and its gaps are named", async () => {
  expect((await run("nsat-float32-bounds")).stdout).toMatch(
    /float32 \(X_0 >= 0.1 became 0.10000000149011612, a gap of 1.5e-9/,
  );
});

test("a command is needed only where the first word is no file", async () => {
  expect((await certiplex(...UNSAT)).stdout).toBe("unsat\n");
  expect((await certiplex(...NETWORK, UNSAT[0])).stdout).toBe("unsat\n");
  expect(await certiplex("verfy", ...UNSAT)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("unknown command"),
  });
});

test("an option that is given twice is not dropped in silence", async () => {
  const { stdout, stderr } = await certiplex("verify", ...UNSAT, "--timeout", "0", "--timeout", "100");
  expect([stdout, stderr]).toEqual([
    "unsat\n",
    "warning: --timeout is given more than once, and only the last counts\n",
  ]);
});
