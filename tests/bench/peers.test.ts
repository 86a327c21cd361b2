import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { measurePeer } from "../../bench/peer.js";
import { readSuite } from "../../bench/suite.js";
import { readVerdict } from "../../bench/verdict.js";
import { ROOT, scratch, startNode } from "../cli/run.js";

const [UNSAT] = readSuite(join(ROOT, "examples"));
const startBench = (...args) => startNode("--import", "tsx", "bench/main.ts", ...args);

function runPeer(command, changes = {}, folder = scratch().folder) {
  return measurePeer({ name: "mock", command, cwd: folder }, { ...UNSAT, ...changes }, folder);
}

/** An orphan may stay a zombie, which a signal would still find. */
function isRunning(pidFile) {
  const pid = readFileSync(pidFile, "utf8").trim();
  return /^\s*[^Z\s]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout);
}

test.each([
  ["sat\n((X_0 0.5))\n", "sat"],
  ["loading\r\nUNSAT\r\n", "unsat"],
  ["holds", "unsat"],
  ["\x1b[31mviolated\x1b[0m", "sat"],
  ["Result: network is SAFE\nResult: network is UNSAFE with a counterexample", "sat"],
  ["Final result: safe-incomplete", "unsat"],
  ["Result: not safe", "unknown"],
  ["safe\ntimeout", "timed-out"],
  ["unsat\n3 nodes were sat", "unsat"],
  ["reading safe.onnx\nchecking whether it holds", undefined],
])("the output %j means %s", (output, verdict) => {
  expect(readVerdict(output)).toBe(verdict);
});

test.each([
  ["echo holds", { verdict: "unsat", outcome: "solved" }],
  ["echo violated", { verdict: "sat", outcome: "wrong" }],
  ["echo sat; echo unsat > {result}", { verdict: "unsat", outcome: "solved" }],
  ["echo unsat; true {result}", { verdict: "crashed", outcome: "unsolved" }],
  ["echo no licence >&2; exit 1", { verdict: "crashed", message: "no licence" }],
])("the peer %j", async (command, result) => {
  expect(await runPeer(command)).toMatchObject(result);
});

test("a path arrives unchanged, whichever way its placeholder is quoted", async () => {
  const { folder, file } = scratch();
  const path = `/a b/it's "$HOME" $(echo x) \`echo y\` $& \\ * {timeout};.onnx`;
  const command = `printf '%s\\n' {network} "{network}" '{network}' -n={network} {timeout} > seen`;
  await runPeer(command, { networkPaths: [path] }, folder);
  expect(readFileSync(file("seen"), "utf8")).toBe(`${path}\n${path}\n${path}\n-n=${path}\n60\n`);
});

test("{network} cannot stand for two networks", async () => {
  expect(await runPeer("echo unsat {network}", { networkPaths: ["f", "g"] })).toMatchObject({ verdict: "refused" });
});

test.each([
  ["at the limit", "wait", 1, "timed-out"],
  ["when the peer ends", "exit", 60, "unsat"],
])("a peer's children are killed %s", async (_, ending, timeout, verdict) => {
  const { folder, file } = scratch();
  const command = `trap '' TERM; sleep 100 & echo $! > pid; echo unsat; ${ending}`;
  expect(await runPeer(command, { timeout }, folder)).toMatchObject({ verdict });
  await expect.poll(() => isRunning(file("pid")), { timeout: 20_000 }).toBe(false);
});

test("interrupting the runner kills the peer", async () => {
  const { file } = scratch();
  const peer = `true {network}; sleep 100 & echo $! > '${file("new")}'; mv '${file("new")}' '${file("pid")}'; wait`;
  const { child, ended } = startBench("examples", "--out", file("out.jsonl"), "--peer", peer);
  await expect.poll(() => existsSync(file("pid")), { timeout: 60_000 }).toBe(true);
  expect(isRunning(file("pid"))).toBe(true);
  child.kill("SIGINT");
  expect((await ended).status).toBe(130);
  await expect.poll(() => isRunning(file("pid")), { timeout: 20_000 }).toBe(false);
});

test("peers and variants take turns, and are compared and plotted", async () => {
  const { file } = scratch();
  const others = ["--variant", "bad=--no-such-flag", "--peer", "z3", "--peer", "mock=true {network}; echo safe"];
  const { status, stdout } = await startBench("examples", "--out", file("run.jsonl"), ...others).ended;
  const rows = readFileSync(file("run.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(rows.map(({ verifier, verdict }) => `${verifier} ${verdict}`)).toEqual([
    ...["certiplex unsat", "bad refused", "z3 unsat", "mock unsat"],
    ...["bad refused", "z3 sat", "mock unsat", "certiplex sat"],
  ]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^mock +1 of 2 +1 /m);
  expect(readFileSync(file("run.svg"), "utf8")).toMatch(/^<svg.*certiplex \(2\).*z3 \(2\).*mock \(1\)/s);
});

test.each([
  [["--peer", "verifier"], "Expected z3, or a command"],
  [["--variant", "--certify"], "Expected NAME=FLAGS"],
  [["--peer", "z3", "--peer", "z3"], "two verifiers are called z3"],
])("%j is refused", async (flags, message) => {
  expect(await startBench("examples", ...flags).ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test.each([
  ["step(at=0 low=0 high=1)", "x0 <= 0\ny0 >= 1\n", "sat"],
  ["relu", "x0 <= 0\ny0 >= 0.001\n", "unsat"],
  ["tanh", "y0 >= 0\n", "unknown"],
])("z3 reads a %s network with the suite's options", async (activation, query, verdict) => {
  const { folder, file } = scratch();
  file("n.nnet", "1,1,1,1\n1,1\n0\n-9\n9\n0,0\n1,1\n1\n0\n");
  file("q.txt", query);
  file("cases.csv", `network,property,activations\nn.nnet,q.txt,${activation}\n`);
  expect(await runPeer("z3", readSuite(folder)[0])).toMatchObject({ verdict });
});
