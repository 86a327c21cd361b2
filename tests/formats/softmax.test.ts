import { expect, test } from "vitest";
import type { ModelSpec } from "../support/onnx-writer.js";
import { loadQuery } from "../support/queries.js";

/** The logits are the inputs themselves, so an output and an input have one variable. */
const model = (op = "Softmax"): ModelSpec => ({
  inputs: { x: [2, 2] },
  outputs: ["y"],
  nodes: [{ op, inputs: ["x"], outputs: ["y"] }],
});
const load = (assertion: string, op?: string) => loadQuery(`\n(assert ${assertion})`, { "": model(op) });

test.each(["(> Y_0 Y_1)", "(< (- Y_1 Y_0) 0)", "(not (<= (* 2 Y_0) (* 2 Y_1)))", "(and (> Y_0 Y_1) (> X_0 0.5))"])(
  "%s is read over the logits",
  async (assertion) => {
    const { holdsAt, notes } = await load(assertion);
    expect([holdsAt([2, 1, 0, 0]), holdsAt([1, 1, 0, 0]), holdsAt([1, 2, 0, 0])]).toEqual([true, false, false]);
    expect(notes).toEqual([expect.stringContaining("Softmax")]);
  },
);

test.each([
  "(>= Y_0 0.5)",
  "(>= Y_0 0)",
  "(>= Y_0 (+ Y_1 0.1))",
  "(>= Y_0 (* 2 Y_1))",
  "(>= Y_0 (- Y_1))",
  "(>= Y_0 Y_2)",
  "(>= Y_0 X_0)",
  "(>= Y_0 X_1)",
  "(>= (+ Y_0 Y_2) (+ Y_1 Y_3))",
])("%s is refused", async (assertion) => {
  await expect(load(assertion)).rejects.toThrow(/^q: line 2, column 9: "y" comes from a Softmax/);
});

test("the outputs of two copies are different rows", async () => {
  const text = `(vnnlib-version <2.0>)(declare-network f (declare-input A real [2,2])(declare-output B real [2,2]))
    (declare-network g (equal-to f)(declare-input C real [2,2])(declare-output D real [2,2]))`;
  const { holdsAt } = await loadQuery(`${text}(assert (and (> B[0,0] B[0,1]) (< D[1,0] D[1,1])))`, { f: model() });
  expect([holdsAt([1, 0, 0, 0, 0, 0, 0, 1]), holdsAt([1, 0, 0, 1, 0, 0, 0, 0])]).toEqual([true, false]);
  await expect(loadQuery(`${text}(assert (> B[0,0] D[0,1]))`, { f: model() })).rejects.toThrow("Softmax");
});

test("printed outputs have the Softmax applied, and are approximate", async () => {
  const point = [0, Math.log(3), 5000, 0];
  const plain = await load("true");
  expect(plain.outputsAt(point)).toEqual([expect.closeTo(0.25, 12), expect.closeTo(0.75, 12), 1, 0]);
  expect(plain.presentOutputs(plain.witnessAt(point)).approximate).toBe(true);
  expect(plain.formatWitness(plain.witnessAt([0, 0, 7, 7]))).toContain("(Y_3 0.5)");
  const logarithms = (await load("true", "LogSoftmax")).outputsAt(point);
  expect(logarithms).toEqual([expect.closeTo(Math.log(0.25), 12), expect.closeTo(Math.log(0.75), 12), 0, -5000]);
});
