import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { certiplex, NETWORK, ROOT, SAT, scratch, startNode, UNSAT } from "../cli/run.js";
import { browserTest } from "../report/browser.js";

const json = async (...args) => JSON.parse((await certiplex("reach", ...args, "--json")).stdout);

test("the manual's command prints what the manual shows", async () => {
  const [, command, shown] = /^\$ certiplex (.*)\n([^`]*)```/m.exec(readFileSync(join(ROOT, "docs/reach.md"), "utf8"));
  expect(await certiplex(...command.split(" "))).toMatchObject({ status: 0, stdout: shown });
});

test("examples/reach.mjs runs against the built package", async () => {
  const stdout = "slopes (-1, 1): safe\nslopes (1, -1): unsafe\ncomplete: 2 sets\n";
  expect((await startNode("examples/reach.mjs").ended).stdout).toBe(stdout);
});

test("JSON is one object with exact numbers, for each mode", async () => {
  const { sets, ...summary } = await json(...SAT, "--violations");
  expect(summary).toMatchObject({ status: "complete", exact: true, stats: { sets: 1, unsafeSets: 1 } });
  expect(sets).toMatchObject([{ centre: ["-3"], basis: [["-0.0625", "0.25"]], safe: false }]);
  expect(await json(...UNSAT, "--violations")).toMatchObject({ sets: [], status: "complete" });
  const box = await json(...SAT, "--enclose", "--precision", "box");
  expect(box).toMatchObject({ exact: false, sets: [{ constraints: [], basis: [["1"]] }] });
  expect((await json(...UNSAT, "--weight-radius", "1e-4")).exact).toBe(false);
});

test("a time-out says that the union is incomplete", async () => {
  const { status, stdout } = await certiplex("reach", ...SAT, "--timeout", "0");
  expect([status, stdout]).toEqual([0, "timed-out: 0 exact sets, 0 unsafe; the union is incomplete\n"]);
});

test.each([
  [["--precision", "lp"], /needs --enclose/],
  [["--enclose", "--violations"], /cannot be used with/],
  [["--plot", "X_0,Y_0"], /needs --report/],
  [["--plot", "X_0,Y_1", "--report", "unwritten.html"], /no Y_1: the query has 1 output$/m],
])("%j is refused", async (args, message) => {
  const ended = await certiplex("reach", ...SAT, ...args);
  expect(ended).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("tanh needs --enclose", async () => {
  const { file } = scratch();
  const network = file("n.nnet", "1,1,1,1,\n1,1,\n0,\n-9,\n9,\n0,0,\n1,1,\n1,\n0,\n");
  const query = file("q.vnnlib", "(declare-const X_0 Real) (declare-const Y_0 Real) (assert (>= Y_0 1))");
  const args = ["reach", query, "--network", network, "--activations", "tanh"];
  expect(await certiplex(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/tanh.*--enclose/) });
  expect((await certiplex(...args, "--enclose")).stdout).toMatch(/-1 < A_0 < 1/);
});

const area = (polygon) =>
  polygon.reduce((sum, [x, y], k) => sum + x * polygon.at(k - 1)[1] - y * polygon.at(k - 1)[0], 0) / -2;

browserTest("a report draws the sets, their violating parts and the unsafe region", async (open) => {
  const path = scratch().file("r.html");
  await certiplex("reach", "examples/coasts-when-far.vnnlib", ...NETWORK, "--report", path);
  const page = await open(path);
  expect(await page.textContent("h1")).toMatch(/The unsafe region is reached/);
  expect(await page.locator("option").allTextContents()).toEqual(["X_0, Y_0", "X_1, Y_0", "X_0, X_1"]);
  const [, , inputs] = JSON.parse(await page.textContent("#page-data")).sections[0].parts[0].projections;
  // The region is a box less a triangle, and the car brakes in a triangle from (48, 24) to (72, 30) and (60, 30).
  const total = (polygons) => polygons.reduce((sum, polygon) => sum + area(polygon), 0);
  for (const [layer, expected] of Object.entries({ sets: 2000, unsafe: 2000, violations: 36 }))
    expect(total(inputs[layer]), layer).toBeCloseTo(expected, 3);
  const picture = () => page.locator("canvas").evaluate((canvas) => canvas.toDataURL());
  const before = await picture();
  await page.selectOption("select", "X_0, X_1");
  await expect.poll(picture).not.toBe(before);
});
