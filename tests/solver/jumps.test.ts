import { expect, test } from "vitest";
import { CONFIGURATIONS, judge } from "../../fuzz/support/judge.js";
import { z3Verdict } from "../../fuzz/support/to-smt.js";
import { Random } from "../support/seeded.js";

// A jump runs obliquely through the box. Every small box on it has the same loose bound, so bisection gains nothing.
const OBLIQUE_JUMP = {
  inputs: [
    { lower: "0", upper: "1" },
    { lower: "-2", upper: "1" },
  ],
  neurons: [
    {
      terms: [
        [0, "-1"],
        [1, "-0.1"],
      ],
      bias: "-1/14",
      activation: ["step", "0", "0", "-1"],
    },
    {
      terms: [
        [0, "3"],
        [1, "3"],
      ],
      bias: "-1/2",
      activation: ["sign"],
    },
    {
      terms: [
        [0, "3"],
        [1, "-2"],
      ],
      bias: "-1",
      activation: ["sign"],
    },
    {
      terms: [
        [2, "2"],
        [3, "0.1"],
        [4, "-2/3"],
      ],
      bias: "3602879701896397/72057594037927936",
      activation: ["step", "0", "0", "1/3"],
    },
    {
      terms: [
        [2, "0"],
        [3, "-2/3"],
        [4, "1"],
      ],
      bias: "1",
      activation: ["relu"],
    },
    {
      terms: [
        [2, "1/3"],
        [3, "0.3"],
        [4, "0.2"],
      ],
      bias: "-1/14",
      activation: ["step", "1/10", "2", "-1"],
    },
    {
      terms: [
        [5, "0"],
        [6, "-1/3"],
        [7, "-2"],
      ],
      bias: "3/20",
      activation: ["sign"],
    },
    {
      terms: [
        [5, "0"],
        [6, "-0.1"],
        [7, "3"],
      ],
      bias: "-1/2",
      activation: ["leakyRelu", "-1"],
    },
    {
      terms: [
        [5, "3"],
        [6, "-1/7"],
        [7, "0.2"],
      ],
      bias: "1/6",
      activation: ["hardTanh", "-1/3", "1/10"],
    },
    {
      terms: [
        [8, "3602879701896397/36028797018963968"],
        [9, "-1/7"],
        [10, "-0.1"],
      ],
      bias: "3/20",
    },
  ],
  unsafe: { terms: [[11, "1"]], relation: ">", threshold: "-228566688288307407637/945755921747804160000" },
};

test("the search stops bisecting inputs along a jump", async () => {
  const expected = await z3Verdict(OBLIQUE_JUMP);
  for (const options of CONFIGURATIONS) expect((await judge(OBLIQUE_JUMP, options)).verdict).toBe(expected);
});

// All 16 signs of the second layer must be +1, and every true gradient is 0.
test("the search through jumps finds a binarized network's counterexample without a split", async () => {
  const random = new Random(1);
  const layer = (first, width) =>
    Array.from({ length: width }, () => ({
      terms: Array.from({ length: 30 }, (_, index) => [first + index, random.pick(["1", "-1"])]),
      bias: "-1",
      activation: ["binarySign"],
    }));
  const { verdict, stats } = await judge({
    inputs: Array(30).fill({ lower: "-1", upper: "1" }),
    neurons: [...layer(0, 30), ...layer(30, 16)],
    unsafe: { terms: Array.from({ length: 16 }, (_, index) => [60 + index, "1"]), relation: ">=", threshold: "16" },
  });
  expect({ verdict, nodes: stats.nodes }).toEqual({ verdict: "sat", nodes: 1 });
});
