import { expect, test } from "vitest";
import { certiplex } from "./run.js";

test.each([
  ["--onnx-opset-versions", /^6\n\d+\n$/],
  ["--onnx-element-types", /^real\n$/],
  ["--onnx-operators", /^(\w+\n)*Gemm\n(\w+\n)*$/],
  ["--vnnlib-versions", /^1\.0\n2\.1\n$/],
  ["--hidden-node-theories", /^NH\nH\n$/],
  ["--multiple-input-output-theories", /^SIO\nMIO\n$/],
  ["--multiple-inputs-output-theories", /^SIO\nMIO\n$/],
  ["--multiple-network-theories", /^SNET\nMENET\nMINET\nMNET\n$/],
  ["--multiple-node-comparison-theories", /^SNC\nMNC\n$/],
  ["--arithmetic-complexity-theories", /^BND\nOUTC\nLIN\n$/],
  ["--optimised-disjunctive-reasoning", /^true\n$/],
  ["--serialise-assignments", /^false\n$/],
])("supports %s", async (capability, answer) => {
  expect(await certiplex("supports", capability)).toMatchObject({ status: 0, stdout: expect.stringMatching(answer) });
});

test("the command has a second name, and takes exactly one known capability", async () => {
  expect((await certiplex("capabilities", "--assignments")).stdout).toBe("false\n");
  for (const flags of [[], ["--magic"], ["--vnnlib-versions", "--onnx-operators"]]) {
    expect(await certiplex("supports", ...flags)).toMatchObject({ status: 2, stdout: "" });
  }
});
