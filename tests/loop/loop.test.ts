import { describe, expect, test } from "vitest";
import { doubleIntegrator, frozenLake, lake, NO_HOLE, tora, verticalCas } from "../../bench/closed-loop-systems.js";
import { denseNetwork } from "../../examples/networks/dense.js";
import { benchmarkSuite } from "../support/shared.js";
import { NNET } from "../support/text-files.js";
import { decide, valuesOf } from "./support.js";

const METHODS = ["auto", "paths", "unrolled"];

describe.each(METHODS)("FrozenLake under the policy of the paper's example, by %s", (method) => {
  const policy = [1, 0, 0, 3, 2, 1, 0, 2, 1];
  const weights = [0, 1, 2, 3].map((action) => policy.map((chosen) => Number(chosen === action)));
  const networks = { agent: denseNetwork([{ weights, biases: [0, 0, 0, 0] }]) };
  const { controls } = frozenLake("", "");
  const run = (property, options = {}) =>
    decide(lake(controls, property, { agent: "agent" }), { method, ...options }, networks);

  test.each([
    [`AG ${NO_HOLE}`, "holds"],
    [`AG[3] ${NO_HOLE} and AX[4] cell == 9`, "fails"],
    ["EF[3] cell == 9", "fails"],
    ["EF[4] cell == 9", "holds"],
    ["AX (cell == 1 or cell == 2 or cell == 4)", "holds"],
  ])("%s %s", async (property, verdict) => {
    expect(await run(property)).toMatchObject({ verdict, certified: true });
  });

  test("a failed existential property has a tree with every move", async () => {
    const { trace } = await run("EX[2] cell == 9");
    const cellsAt = (step) =>
      [
        ...new Set(
          valuesOf(
            trace.filter((node) => node.step === step),
            "cell",
          ),
        ),
      ]
        .sort()
        .join("");
    expect([0, 1, 2].map(cellsAt)).toEqual(["1", "124", "1245"]);
    expect(trace.map(({ step, moves }) => moves.length === (step < 2 ? 3 : 0))).not.toContain(false);
  });
});

describe.each(METHODS)("by %s", (method) => {
  const verdictOf = async (system) => (await decide(system, { method })).verdict;

  test.each([
    ["argmax", "first", 0],
    ["argmax", "last", 1],
    ["argmin", "first", 0],
    ["argmin", "last", 1],
  ])("a tie of %s goes to the %s", async (direction, ties, winner) => {
    const system = {
      state: { x: [-1, 1], chosen: -1 },
      networks: { signs: "signs" },
      controls: { best: { [direction]: "signs(x)", ties } },
      transitions: [{ next: { chosen: "best" } }],
    };
    expect(await verdictOf({ ...system, property: `x == 0 implies AX chosen == ${1 - winner}` })).toBe("fails");
    const ofOne = direction === "argmax" ? "x < 0" : "x > 0";
    expect(
      await verdictOf({
        ...system,
        property: `(${ofOne} implies AX chosen == 1) and (x == 0 implies AX chosen == ${winner})`,
      }),
    ).toBe("holds");
  });

  test("a state without an enabled transition stays", async () => {
    const system = { state: { x: [0, 1] }, transitions: [{ when: "x < 2", next: { x: "x + 1" } }] };
    expect(await verdictOf({ ...system, property: "AX[5] 2 <= x <= 3" })).toBe("holds");
    expect(await verdictOf({ ...system, property: "AX[5] x > 2" })).toBe("fails");
  });

  test("numbers are exact", async () => {
    const system = { state: { x: 0.1 }, transitions: [{ next: { x: "x + 0.2" } }], property: "AX x == 3/10" };
    expect(await verdictOf(system)).toBe("holds");
  });
});

test("a failure that needs one inner state and one inner disturbance is found and replayed", async () => {
  const { verdict, trace } = await decide({
    state: { x: [0, 1], y: 0 },
    disturbances: { w: [-1, 1] },
    transitions: [{ next: { y: "y + w" } }, { when: "y > 0", next: { y: "2 * y" } }],
    property: "x == 1/7 implies AX (y == 1/3 implies AX[2] y < 2.5)",
  });
  expect(verdict).toBe("fails");
  expect(trace[0].state.x.toFraction()).toBe("1/7");
  expect(trace[0].moves[0].disturbances.w.toFraction()).toBe("1/3");
  expect(trace[3].state.y.compare("2.5")).toBeGreaterThanOrEqual(0);
});

test("boxes forget a correlation that the unrolled query keeps", async () => {
  const system = {
    state: { x: [0, 1], y: [0, 1] },
    initial: "x == y",
    transitions: [{ choose: { a: [0, 1] }, next: { x: "x + a", y: "y + a" } }],
    property: "AG[3] x == y",
  };
  expect((await decide(system, { method: "paths" })).verdict).toBe("unknown");
  expect((await decide(system)).verdict).toBe("holds");
});

test.each([
  ["AX[2] x <= 0.3", "holds"],
  ["AX[2] x <= 0.25", "unknown"],
  ["AX[2] x < 0.25", "fails"],
])("with an interval controller %s is %s", async (property, verdict) => {
  const networks = { half: { file: "half", weightRadius: "1e-3" } };
  const system = { state: { x: [0, 1] }, networks, transitions: [{ next: { x: "half(x)" } }], property };
  expect((await decide(system)).verdict).toBe(verdict);
});

test("a .nnet controller with tanh is proved, on an abstraction too", async () => {
  const system = {
    state: { x: [0, 1] },
    networks: { net: { file: "net", activations: "tanh;linear" } },
    transitions: [{ next: { x: "net(x, 0)" } }],
    property: "AG[2] abs(x) < 1.1",
  };
  for (const abstraction of ["none", "interval"]) {
    expect((await decide(system, { abstraction }, { net: NNET })).verdict).toBe("holds");
  }
});

test("the ranges hold each step's states", async () => {
  const system = { state: { x: [-2, 4] }, networks: { half: "half" }, property: "AG[2] x < 9" };
  const rangesOf = async (transitions) =>
    (await decide({ ...system, transitions }, { ranges: true })).ranges.map(({ x }) => `${x.lower} ${x.upper}`);
  expect(await rangesOf([{ next: { x: "half(x)" } }])).toEqual(["-2 4", "0 2", "0 1"]);
  expect(await rangesOf([{ next: { x: "half(x)" } }, { next: { x: "x - 1" } }])).toEqual(["-2 4", "-3 3", "-4 2"]);
});

test("an empty initial set is noted, and limits end a run", async () => {
  const system = { state: { x: [0, 1] }, initial: "x > 1", transitions: [{ next: {} }], property: "AX x < 0" };
  expect(await decide(system)).toMatchObject({
    verdict: "holds",
    notes: [expect.stringContaining("no state is initial")],
  });
  expect((await decide(system, { timeout: 0 })).verdict).toBe("timed-out");
  await expect(decide(system, { signal: AbortSignal.abort(new Error("stop")) })).rejects.toThrow("stop");
});

test("VerticalCAS's plant follows the paper's worked trace under a controller that always advises CL1500", async () => {
  const biases = [0, 0, 0, 0, 1, 0, 0, 0, 0];
  const climb = denseNetwork([{ weights: biases.map(() => [0, 0, 0]), biases }]);
  const system = verticalCas("", "-22.5");
  const networks = Object.fromEntries(Object.values(system.networks).map((path) => [path, climb]));
  expect((await decide(system, { steps: 2 }, networks)).verdict).toBe("holds");
  const { trace } = await decide(system, { steps: 3 }, networks);
  expect(valuesOf(trace, "h")).toEqual(["-129", "-110.525", "-100.1", "-97.725"]);
});

describe("the published controllers", () => {
  test("VerticalCAS gives the paper's counterexample", async (context) => {
    const folder = benchmarkSuite(context, "closed_loop");
    const { trace } = await decide(verticalCas(folder, "-22.5"), { steps: 3 });
    expect(valuesOf(trace, "h")).toEqual(["-129", "-110.525", "-100.1", "-97.725"]);
    expect(valuesOf(trace, "v")).toEqual(["-22.5", "-14.45", "-6.4", "1.65"]);
    expect((await decide(verticalCas(folder, "-22.5"), { steps: 2 })).verdict).toBe("holds");
  });

  test("TORA leaves its safe box at step 4", async (context) => {
    const folder = benchmarkSuite(context, "closed_loop");
    expect((await decide(tora(folder))).trace.at(-1).step).toBe(4);
  });

  test("the double integrator's ranges hold the sampled ones", async (context) => {
    const folder = benchmarkSuite(context, "closed_loop");
    const { verdict, ranges } = await decide(doubleIntegrator(folder, "AX[5] abs(x1) <= 0.25"), { ranges: true });
    expect(verdict).toBe("holds");
    expect(ranges[5].x1.lower.valueOf()).toSatisfy((lower) => lower > 0.01 && lower <= 0.0112);
    expect(ranges[5].x1.upper.valueOf()).toSatisfy((upper) => upper >= 0.0808 && upper < 0.082);
  });
});
