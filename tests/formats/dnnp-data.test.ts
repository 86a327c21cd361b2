// The parts of DNNP that benchmarks use: absolute values, types, labels, arrays in files, and parameters.
import { mkdirSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { externalLocations } from "../../src/formats/external-locations.js";
import { certiplex, scratch } from "../cli/run.js";
import { npyOf } from "../support/npy.js";
import { model } from "../support/onnx-models.js";
import { writeOnnx } from "../support/onnx-writer.js";
import { loadQuery } from "../support/queries.js";
import { file as source } from "../support/text-files.js";

const HEAD = 'from dnnv.properties import *\nimport numpy as np\nN = Network("N")\n';
const LINEAR = model(["y = MatMul x W"]);
const GRID = [-2, -1, 0, 0.5, 1, 2].flatMap((a) => [-2, -1, 0, 1, 3].map((b) => [a, b]));
const { abs, max, min } = Math;
const load = (text, N = LINEAR, options = {}) => loadQuery(HEAD + text, { N }, options);

test.each([
  ["np.max(np.abs(x)) <= 1", (a, b) => abs(a) <= 1 && abs(b) <= 1, 0],
  ["0 < x.max()", (a, b) => 0 < max(a, b), 0],
  ["np.min(x) == -1", (a, b) => min(a, b) === -1, 0],
  ["np.max(x) > np.min(-x)", (a, b) => max(a, b) > min(-a, -b), 0],
  ["np.min(x) >= np.array([-1, 0, -3]).max()", (a, b) => min(a, b) >= 0, 0],
  ["np.all(x <= 1)", (a, b) => a <= 1 && b <= 1, 0],
  ["abs(x) <= 1", (a, b) => abs(a) <= 1 && abs(b) <= 1, 0],
  ["np.abs(x[0, 0] - 1) > 1", (a) => abs(a - 1) > 1, 0],
  ["2 - 2 * abs(x[0, 1]) >= x[0, 0]", (a, b) => 2 - 2 * abs(b) >= a, 0],
  ["abs(x[0, 0]) == x[0, 1]", (a, b) => abs(a) === b, 0],
  ["abs(N(x)[0, 1]) != 1", (a, b) => abs(2 * a - 3 * b) !== 1, 0],
  ["np.sum(abs(x)) < 2", (a, b) => abs(a) + abs(b) < 2, 2],
  ["abs(abs(x[0, 0]) - 1) <= 0.5", (a) => abs(abs(a) - 1) <= 0.5, 1],
  ["N(abs(x))[0, 1] > 0", (a, b) => 2 * abs(a) - 3 * abs(b) > 0, 2],
  ["np.maximum(x[0, 0], x[0, 1]) < 1", (a, b) => max(a, b) < 1, 0],
  ["np.clip(x[0, 0], 0, 1) >= x[0, 1]", (a, b) => min(max(a, 0), 1) >= b, 2],
  ["x.astype(np.float32) <= np.array([-3, 7]).clip(0, 1)[None]", (a, b) => a <= 0 && b <= 1, 0],
])("%s", async (formula, holds, activations) => {
  const query = await load(`Forall(x, ${formula})`);
  expect(GRID.map(query.holdsAt)).toEqual(GRID.map(([a, b]) => !holds(a, b)));
  expect(query.activations).toBe(activations);
});

test.each([
  ["np.array([0.1], dtype=np.float32)[0]", Math.fround(0.1)],
  ["np.float16(0.1)", 0.0999755859375],
  ['np.full((1,), 1 / 3, "float32")[0]', Math.fround(1 / 3)],
  ["np.array([-2.75]).astype(int)[0]", -2],
  ["(np.array([5.5]) * 3 / 2).astype(int).item()", 8],
  ["np.argmax(N(np.array([[1, -1]]))) + 0", 1],
  ["np.argmax(N(np.array([[1, -1]])), axis=1).item() + 0", 1],
  ["np.array([[[1, 2, 3], [4, 5, 6]]]).transpose(2, 0, 1).flatten()[3]", 5],
  ["np.transpose(np.array([[1, 2, 3], [4, 5, 6]]))[2, 0]", 3],
  ["np.array([[1, 2], [3, 4]])[None, ..., 1][0, 1]", 4],
  ["np.array([-3, 7]).clip(min=-1)[0] + np.clip(np.array([7]), max=2)[0]", 1],
  ["np.sum(np.ones_like(x) - np.zeros_like(x))", 2],
  ["np.array([5, 7])[int(np.argmin(N(np.array([[1, -1]]))))]", 5],
  ["np.array([5, 7])[np.argmax(N(np.zeros((1, 2), dtype=float)))]", 5],
])("%s is %d", async (value, expected) => {
  expect((await load(`Forall(x, x[0, 0] != ${value})`)).holdsAt([expected, 0])).toBe(true);
});

test.each([["Softmax"], ["Sigmoid"]])("a label is found through a %s", async (last) => {
  const text = "best = np.argmax(N(np.array([[1, -1]])))\nForall(x, x[0, best] > 0)";
  const { holdsAt } = await load(text, model(["z = MatMul x W", `y = ${last} z`]));
  expect([holdsAt([1, -1]), holdsAt([-1, 1])]).toEqual([true, false]);
});

test.each([
  ["Forall(x, N(x)[0, np.argmax(N(x))] > 0)", "depends on the input"],
  ["Forall(x, x[0, np.argmax(N(np.ones((1, 2))))] > 0)", "under a weight radius", { weightRadius: "0.1" }],
  ["Forall(x, x.astype(int) > 0)", "cannot be made int64"],
  ["Forall(x, x > int(0.29 * 100))", "may change its integer"],
  ["Forall(x, x > (np.array([128]) / 255 * 255).astype(np.uint8))", "may change its integer"],
  ["Forall(x, x > abs(np.float32(0.7) * 10).astype(np.float32).astype(int))", "may change its integer"],
  ["Forall(x, np.argmax(N(x), axis=0) == 0)", "more than one index"],
  ["Forall(x, x > np.uint8(256))", "outside the range"],
  ['Forall(x, x > Image("../c.npy"))', "outside the property's folder"],
  ['Forall(x, x > np.load(__path__.parent / "/c.npy"))', "outside the property's folder"],
  ['Forall(x, x > Parameter("eps", float, 1))', 'no parameter "epsilon"; it has "eps"', { parameters: { epsilon: 2 } }],
  ['Forall(x, x > Parameter("n", int))', "whole number", { parameters: { n: "1.5" } }],
])("%s is refused", (text, reason, options) => expect(load(text, LINEAR, options)).rejects.toThrow(reason));

test("the files of a property are known before any is read", async () => {
  const text = `${HEAD}folder = __path__.parent / "data"
a = Image(Parameter("input", str, default="a.npy"))
b = a + np.load(str(folder / "b.npy")).astype(np.float32)
Forall(x, N(x) > Image("./c.npy"))`;
  expect(await externalLocations(source("p", text), { parameters: { input: "d.npy" } })).toEqual([
    "d.npy",
    "data/b.npy",
    "c.npy",
  ]);
});

test("the command line sets parameters, and reads arrays only from the property's folder", async () => {
  const { file } = scratch();
  mkdirSync(file("p"));
  file("p/c.npy", npyOf([1, 2], [1, 0]));
  symlinkSync(file("secret.npy", npyOf([1, 2], [1, 0])), file("p/link.npy"));
  const text = `${HEAD}c = Image(Parameter("input", str, "c.npy"))
Forall(x, Implies(abs(x - c) <= Parameter("epsilon", float, default=0.25), N(x)[0, 0] > 0.5))`;
  const query = [file("p/q", text), "--network", file("n", writeOnnx(LINEAR))];
  const verdict = async (...more) => {
    const { stdout, stderr } = await certiplex("verify", ...query, ...more);
    return stdout.split("\n")[0] || stderr;
  };
  expect(await verdict("--proof", file("proof"))).toBe("unsat");
  for (const flags of [["--parameter", "epsilon=1/2"], ["--prop.epsilon=0.5"], ["--prop.epsilon", "0.5"]])
    expect(await verdict(...flags)).toBe("sat");
  expect((await certiplex("check", ...query, "--proof", file("proof"), "--parameter", "epsilon=1/2")).status).toBe(1);
  expect(await verdict("--parameter", "input=link.npy")).toContain("links outside the property's folder");
  expect(await verdict("--proof", file("p/c.npy"))).toContain("it is an input");
});

async function verifyProperty(text, arrays = {}) {
  const { file } = scratch();
  for (const [name, bytes] of Object.entries(arrays)) file(name, bytes);
  return certiplex("verify", file("p.dnnp", HEAD + text), "--network", file("n.onnx", writeOnnx(LINEAR)), "--json");
}

test("a path that another file decides is refused, since no identity would cover its file", async () => {
  const arrays = { "k.npy": npyOf([], [0]), "a.npy": npyOf([1, 2], [0, 0]) };
  const { stdout, stderr } = await verifyProperty('Forall(x, x > Image(["a.npy"][np.load("k.npy")]))', arrays);
  expect(stdout + stderr).toContain("path cannot depend");
});

test.each([
  ["And(2 <= x <= 3, np.sum(abs(x - 0.5)) <= 0.1)", true],
  ["And(0 <= x <= 3, np.sum(abs(x - 0.5)) <= 0.1)", false],
  ["np.sum(abs(x)) <= -1", true],
  ["And(0 <= x <= 1, np.maximum(x[0, 0], 0) + np.maximum(x[0, 1], 0) >= 3)", true],
  ["And(0 <= x <= 1, abs(abs(x[0, 0]) - 5) <= 1)", true],
  ["And(-5 <= x <= 1, abs(abs(x[0, 0]) - 5) <= 1)", false],
])("with absolute values, %s is vacuous: %s", async (region, vacuous) => {
  const answer = JSON.parse((await verifyProperty(`Forall(x, Implies(${region}, N(x)[0, 0] < 100))`)).stdout);
  expect(answer).toMatchObject({ verdict: "unsat", vacuous });
  expect(`${answer.clash}`.includes("abs(")).toBe(vacuous);
});
