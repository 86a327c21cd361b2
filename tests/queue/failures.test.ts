// A Redis that denies, freezes or is shared. A hang fails by the test's own time limit.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { NO_COUNTS } from "../../src/search/theory.js";
import { CASES, SAT, scratch, UNSAT } from "../cli/run.js";
import { npyOf } from "../support/npy.js";
import { cluster, until } from "./cluster.js";

async function userWithout(context, ...denied) {
  const running = await cluster(context);
  await running.client.acl("SETUSER", "limited", "on", ">secret", "~*", "&*", "+@all", ...denied);
  const url = running.url.replace("//", "//limited:secret@");
  return (...args) => running.start([...args, "--redis", url, "--threads", "1"]);
}

test("a user who lacks INFO can verify and work", async (context) => {
  const start = await userWithout(context, "-@dangerous");
  const worker = start("worker");
  expect(await start("verify", ...UNSAT).ended).toMatchObject({ status: 0, stdout: "unsat\n" });
  worker.child.kill("SIGTERM");
  expect(await worker.ended).toMatchObject({ status: 0, stdout: expect.stringMatching(/^unsat/) });
});

test.for(["-@scripting", "-hset", "-@blocking"])(
  "a user with %s is told so, and the processes end",
  async (denied, context) => {
    const start = await userWithout(context, denied);
    const worker = start("worker");
    const refusal = { status: 2, stderr: expect.stringMatching(/^error: cannot use Redis at /m) };
    expect(await start("verify", ...UNSAT).ended).toMatchObject(refusal);
    if (denied !== "-hset") expect(await worker.ended).toMatchObject(refusal);
  },
);

test("a frozen Redis gives a time-out, before the run and during it", async (context) => {
  const { run, waitingJobs, freezeRedis } = await cluster(context);
  const during = run("verify", ...UNSAT, "--timeout", "8");
  await until(async () => (await waitingJobs()) === 1);
  freezeRedis();
  for (const ended of [run("verify", ...SAT, "--timeout", "2"), during])
    expect(await ended).toMatchObject({ status: 0, stdout: "timed-out\n" });
});

test("a worker is not blamed for a proof that Redis has lost", async (context) => {
  const { run, falseWorker } = await cluster(context);
  falseWorker(() => ({
    value: { verdict: "unsat", clauses: [], cubes: [], seconds: 0, counters: NO_COUNTS, proofHash: "stored" },
  }));
  expect(await run("verify", ...UNSAT)).toMatchObject({ status: 0, stdout: "unsat\n", stderr: "" });
});

test("coordinators of one query all get its answer, and blame no one", async (context) => {
  const { run, worker, waitingJobs } = await cluster(context);
  const runs = [1, 2, 3].map(() => run("verify", ...UNSAT));
  await until(async () => (await waitingJobs()) > 0);
  worker();
  for (const { stdout, stderr } of await Promise.all(runs))
    expect([stdout, /set aside/.test(stderr)]).toEqual(["unsat\n", false]);
});

test("a property's arrays and parameters reach the workers", async (context) => {
  const { run, worker } = await cluster(context);
  const { folder, file } = scratch();
  cpSync(join(CASES, "dnnp-image"), folder, { recursive: true });
  file("wide.npy", npyOf([1, 2], [9, 9]));
  const text = 'N = Network("N")\nForall(v, Implies(abs(v) <= Image(Parameter("size", str)), N(v)[0, 0] <= 2))';
  const query = [file("p", text), "--network", file("net.onnx")];
  const { output } = worker();
  expect((await run("verify", ...query, "--parameter", "size=centre.npy")).stdout).toBe("unsat\n");
  expect((await run("verify", ...query, "--parameter", "size=wide.npy")).stdout).toMatch(/^sat\n/);
  await until(() => output.stdout.split("\n").length > 2);
  expect(output.stdout).toMatch(/^unsat .*\nsat /);
});
