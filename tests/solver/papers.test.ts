// Small networks from the literature, whose exact ranges are known, under every setting.
import { expect, test } from "vitest";
import { CONFIGURATIONS, judge } from "../../fuzz/support/judge.js";

const RELU = ["relu"];
/** Marabou's sign, which gives 0 to +1. */
const BINARY = ["binarySign"];

const box = (...ranges) => ranges.map((range) => ({ lower: range.split(" ")[0], upper: range.split(" ")[1] }));
/** Its weights apply to the values from `first` on. */
const neuron = (first, weights, bias, activation = undefined) => ({
  terms: weights.split(" ").map((weight, index) => [first + index, weight]),
  bias,
  activation,
});

const netA = (weights, bias) => ({
  inputs: box("-1 1", "-2 2"),
  neurons: [neuron(0, "-1/2 1/2", "1", RELU), neuron(0, weights, bias, RELU), neuron(2, "-1 1", "-1")],
});
const oneJump = (range, activation) => ({ inputs: box(range), neurons: [neuron(0, "1", "0", activation)] });
const mirrored = (activation) => ({
  inputs: [{}],
  neurons: [neuron(0, "1", "0", activation), neuron(0, "-1", "0", activation), neuron(1, "1 1", "0")],
});

const NETWORKS = {
  // Nguyen and Duong, "Engineering a Verifier for Deep Neural Networks".
  "Net A": netA("1 1", "-1"),
  "Net A, second form": netA("1/2 -1/2", "-1"),
  "Net A, third form": netA("1/2 -1/2", "1"),
  Reluplex: {
    inputs: box("0 1/2", "-2 -1"),
    neurons: [neuron(0, "1 -1", "0", RELU), neuron(0, "1 1", "0", RELU), neuron(2, "1/2 -1/5", "0")],
  },
  // Rössig, "Verification of Neural Networks". The triangles allow 57/7.
  "coupled pair": {
    inputs: box("-3 2", "-5 4"),
    neurons: [neuron(0, "1 1", "0", RELU), neuron(0, "1 -1", "-1", RELU), neuron(2, "1 1", "0")],
  },
  // Link, "Verification of FNN with Piecewise Linear Activation Functions using CEGAR". The triangles allow 9/2.
  "false alarm": {
    inputs: box("-1 1", "-1 1"),
    neurons: [neuron(0, "2 1", "1", RELU), neuron(0, "1 3", "-1", RELU), neuron(2, "-1 2", "0")],
  },
  "binary block": { inputs: box("1 2", "-1 1"), neurons: [neuron(0, "1/2 -1/2", "1/2", BINARY), neuron(2, "2", "0")] },
  "two binary signs": {
    inputs: box("-1 1"),
    neurons: [neuron(0, "3", "1", BINARY), neuron(0, "-4", "2", BINARY), neuron(1, "1 1", "0")],
  },
  "binary sign just below 0": oneJump("-0.000000000001 0", BINARY),
  "binary sign from 0": oneJump("0 1", BINARY),
  "sign from 0": oneJump("0 1", ["sign"]),
  "mirrored binary signs": mirrored(BINARY),
  "mirrored signs": mirrored(["sign"]),
};

// The last entry is the only witness.
test.each(
  [
    ["Net A", "> 0", "unsat"],
    ["Net A", ">= 0", "unsat"],
    ["Net A", "> -1/2", "unsat"],
    ["Net A", ">= -1/2", "sat", "1 2"],
    ["Net A", "< -7/2", "unsat"],
    ["Net A", "<= -7/2", "sat", "-1 2"],
    ["Net A, second form", "> -1/2", "unsat"],
    ["Net A, second form", ">= -1/2", "sat", "1 -2"],
    ["Net A, third form", "> 0", "sat"],
    ["Reluplex", "<= 1/2", "sat", "0 -1"],
    ["Reluplex", "< 1/2", "unsat"],
    ["Reluplex", ">= 5/4", "sat", "1/2 -2"],
    ["Reluplex", "> 5/4", "unsat"],
    ["coupled pair", ">= 6", "sat"],
    ["coupled pair", "> 6", "unsat"],
    ["false alarm", "> 3", "unsat"],
    ["false alarm", "> 2", "unsat"],
    ["false alarm", ">= 2", "sat"],
    ["binary block", "<= 5", "sat"],
    ["binary block", "<= 0", "unsat"],
    ["two binary signs", "< 0", "unsat"],
    ["two binary signs", "= 1", "unsat"],
    ["two binary signs", "= 2", "sat"],
    ["binary sign just below 0", "= -1", "sat"],
    ["binary sign from 0", "= -1", "unsat"],
    ["sign from 0", "< 1", "sat", "0"],
    ["sign from 0", "< 0", "unsat"],
    ["mirrored binary signs", ">= 1", "sat", "0"],
    ["mirrored signs", "!= 0", "unsat"],
  ].map(([name, condition, verdict, witness]) => ({ name, condition, verdict, witness })),
)("$name: output $condition is $verdict", async ({ name, condition, verdict, witness }) => {
  const { inputs, neurons } = NETWORKS[name];
  const [relation, threshold] = condition.split(" ");
  const unsafe = { terms: [[inputs.length + neurons.length - 1, "1"]], relation, threshold };
  for (const options of CONFIGURATIONS) {
    const run = await judge({ inputs, neurons, unsafe }, options);
    expect(run.verdict).toBe(verdict);
    if (witness) expect(run.witness.inputs.map((input) => input.toFraction()).join(" ")).toBe(witness);
  }
});
