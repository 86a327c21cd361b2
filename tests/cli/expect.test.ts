import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { certiplex, NETWORK, ROOT, SAT, scratch, UNSAT } from "./run.js";

const statusOf = async (...args) => (await certiplex(...args)).status;
const pageIn = (path) => JSON.parse(/id="page-data">(.*?)<\/script>/.exec(readFileSync(path, "utf8"))[1]);

function vacuousFiles() {
  const { file } = scratch();
  copyFileSync(join(ROOT, "examples/brake.onnx"), file("brake.onnx"));
  const system = { ...JSON.parse(readFileSync(join(ROOT, "examples/stopping.json"), "utf8")), initial: "speed > 90" };
  const query = file("q", "(assert (>= X_0 10))\n(assert (<= X_0 1))\n(assert (>= Y_0 0))");
  return { file, query: [query, ...NETWORK], system: file("system.json", JSON.stringify(system)) };
}

test("verify passes only on the expected verdict", async () => {
  expect(await statusOf("verify", ...UNSAT, "--expect", "unsat")).toBe(0);
  expect(await statusOf("verify", ...SAT, "--expect", "sat")).toBe(0);
  expect(await certiplex("verify", ...UNSAT, "--expect", "sat")).toMatchObject({
    status: 1,
    stdout: "unsat\n",
    stderr: "error: expected sat, got unsat\n",
  });
  expect(await statusOf("verify", ...SAT, "--expect", "unsat")).toBe(1);
  expect(await statusOf("verify", ...UNSAT, "--expect", "unsat", "--timeout", "0")).toBe(1);
  expect(await statusOf("verify", ...UNSAT, "--expect", "unsat", "--memory", "1")).toBe(1);
  expect(await statusOf("verify", ...UNSAT, "--expect", "safe")).toBe(2);
});

test("check does not pass a valid certificate of the other verdict", async () => {
  const proof = ["--proof", scratch().file("p")];
  await certiplex("verify", ...SAT, ...proof);
  expect(await statusOf("check", ...SAT, ...proof, "--expect", "sat")).toBe(0);
  expect(await statusOf("check", ...SAT, ...proof, "--expect", "valid")).toBe(0);
  expect(await statusOf("check", ...SAT, ...proof, "--expect", "unsat")).toBe(1);
  expect(await statusOf("check", ...UNSAT, ...proof, "--expect", "sat")).toBe(1);
});

test("loop and its check pass only on the expected verdict", async () => {
  const [system, proof] = ["examples/stopping.json", ["--proof", scratch().file("p")]];
  expect(await statusOf("loop", system, ...proof, "--expect", "holds")).toBe(0);
  expect(await statusOf("check", system, ...proof, "--expect", "holds")).toBe(0);
  expect(await statusOf("loop", system, "--steps", "5", "--expect", "holds")).toBe(1);
  expect(await statusOf("loop", system, "--steps", "5", "--expect", "fails")).toBe(0);
  expect(await statusOf("loop", system, "--timeout", "0", "--expect", "holds")).toBe(1);
});

test("a vacuous unsat keeps its verdict, names the clash, and passes no gate", async () => {
  const { file, query } = vacuousFiles();
  const proof = ["--proof", file("p")];
  const { status, stdout, stderr } = await certiplex("verify", ...query, ...proof, "--json");
  const clash = ["X_0 >= 10 (line 1, column 9)", "X_0 <= 1 (line 2, column 9)"];
  expect([status, JSON.parse(stdout)]).toMatchObject([0, { verdict: "unsat", vacuous: true, clash }]);
  expect(stderr).toMatch(/^warning: the answer is vacuous.*X_0 >= 10.*X_0 <= 1/);
  expect(await statusOf("verify", ...query, "--expect", "unsat")).toBe(1);
  expect(await statusOf("check", ...query, ...proof)).toBe(0);
  expect(await statusOf("check", ...query, ...proof, "--expect", "unsat")).toBe(1);
});

test("no command or report shows a vacuous proof as good", async () => {
  const { file, query, system } = vacuousFiles();
  const table = file("instances.csv", "brake.onnx,q,60");
  const commands = [
    ["verify", ...query],
    ["crosscheck", ...query, "--claim", file("claim", "unsat")],
    ["reach", ...query],
    ["loop", system],
    ["batch", table, "--out", file("results.csv")],
    ["batch", table, "--out", file("results.csv")],
  ];
  for (const command of commands) {
    const { stdout, stderr } = await certiplex(...command, "--json", "--report", file("page.html"));
    expect(stdout, command[0]).toContain('"vacuous":true');
    expect(stderr, command[0]).toMatch(/^warning: .*vacuous/m);
    expect(pageIn(file("page.html")), command[0]).toMatchObject({
      tone: "open",
      headline: expect.stringMatching(/vacuous/i),
    });
  }
  expect((await certiplex("range", ...query)).stderr).toMatch(/^warning: .*X_0 >= 10/m);
});

test("a loop with no initial state passes no gate", async () => {
  const { file, system } = vacuousFiles();
  const gate = ["--proof", file("p"), "--expect", "holds", "--json"];
  for (const command of ["loop", "check"]) {
    const { status, stdout } = await certiplex(command, system, ...gate);
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      { vacuous: true, clash: ['"initial": "speed > 90"', "speed in [9, 10]"] },
    ]);
  }
});
