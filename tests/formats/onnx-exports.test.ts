// Models as exporters really write them, and those on which a runtime parts from the reals.
import { expect, test } from "vitest";
import { floats, integers, model, node, outputsAt, scalar } from "../support/onnx-models.js";
import { load, runtimeOutputs } from "../support/onnx-oracle.js";
import { writeOnnx } from "../support/onnx-writer.js";
import { loadQuery } from "../support/queries.js";

async function expectRuntime(spec, point) {
  const expected = await runtimeOutputs(writeOnnx(spec), point);
  expect((await outputsAt(spec, point)).map(Number)).toEqual([...expected]);
}

test("a window past the padding is refused where its divisor depends on the runtime", async () => {
  const pool = (opset, size, counts) => {
    const attributes = {
      kernel_shape: { ints: [2] },
      strides: { ints: [2] },
      ceil_mode: { int: 1 },
      count_include_pad: { int: counts },
    };
    return model([node("y = AveragePool x", attributes)], {}, { inputs: { x: [1, 1, size] }, opset });
  };
  await expect(load(pool(18, 3, 1))).rejects.toThrow("export with opset 19");
  await expectRuntime(pool(19, 3, 1), [2, 4, 6]);
  await expectRuntime(pool(18, 3, 0), [2, 4, 6]);
  await expectRuntime(pool(18, 4, 1), [2, 4, 6, 8]);
});

const CONSTANTS = {
  one: scalar(1),
  n: scalar(41),
  big: scalar(1e8),
  tenths: floats(...Array(10).fill(0.1)),
  wide: scalar(1 - 2 ** -30, "float64"),
};
const ALMOST_ONE = ["q = Div one n", "c = Mul q n"];
const toFloat = (line) => node(line, { to: { int: 1 } });

test.each([
  [[...ALMOST_ONE, "s = Floor c"]],
  [[...ALMOST_ONE, node("i = Cast c", { to: { int: 7 } }), toFloat("s = Cast i")]],
  [[...ALMOST_ONE, "e = Equal c one", toFloat("s = Cast e")]],
  [[...ALMOST_ONE, "d = Sub c one", "s = Sign d"]],
  [["a = Add big one", "c = Sub a big", "s = Ceil c"]],
  [[toFloat("c = Cast wide"), "s = Floor c"]],
  [["c = ReduceSum tenths", "s = Floor c"]],
])("a step after the rounded constants %j is refused", async (nodes) => {
  await expect(load(model([...nodes, "y = Add x s"], CONSTANTS))).rejects.toThrow("to another in float32");
});

test.each([
  [["p = Mul share ten", "m = Concat p x"], "Floor g"],
  [["p = Concat share x", "m = Mul p ten"], "Floor g"],
  [["p = Concat share x", "q = Mul p ten", "m = Sub q seven"], "Sign g"],
])("a rounded constant is followed through a tensor that also varies: %j", async (lines, step) => {
  const nodes = lines.map((line) => (line.includes("Concat") ? node(line, { axis: { int: 0 } }) : line));
  const read = (share) => {
    const constants = { share: floats(share), ten: floats(10), seven: floats(7), first: integers(0) };
    return load(
      model([...nodes, "g = Gather m first", `s = ${step}`, "y = Add x s"], constants, { inputs: { x: [2] } }),
    );
  };
  await expect(read(0.7)).rejects.toThrow("to another in float32");
  expect((await read(0.73)).problem.outputs).toHaveLength(2);
});

test("a scale that rounding decides is refused", async () => {
  const nodes = [...ALMOST_ONE, "s = Mul c scales", { op: "Resize", inputs: ["x", "", "s"], outputs: ["y"] }];
  await expect(load(model(nodes, { ...CONSTANTS, scales: floats(2, 2) }))).rejects.toThrow("to another in float32");
});

test("rounded constants are read where no step turns on them", async () => {
  await expectRuntime(model(["q = Div big n", "s = Floor q", "y = Add x s"], CONSTANTS), [0, 1]);
  const sizes = { sizes: floats(1, 512, 128, 128) };
  await expectRuntime(model(["c = ReduceProd sizes", "s = Floor c", "y = Add x s"], sizes), [0, 1]);
  expect(await outputsAt(model([...ALMOST_ONE, "y = Mul x c"], CONSTANTS), [1, 2])).toEqual(["1", "2"]);
});

test.each([
  ["d = Erf x"],
  ["d = Mul x x"],
  ["s = Softmax x", "d = Relu s"],
  [{ ...node("d = ZipMap x"), domain: "ai.onnx.ml" }],
])("%j is left out if it feeds no output", async (...idle) => {
  const spec = model(["r = Relu x", ...idle, "y = MatMul x W"]);
  const { problem, notes } = await load(spec);
  expect([problem.size, await outputsAt(spec, [1, 1])]).toEqual([3, ["1", "-1"]]);
  expect(notes.join()).toMatch(/^nodes that feed no output were left out/);
});

test("idle nodes that can be read keep their variables, which certificates count on", async () => {
  const { problem, notes } = await load(model(["r = Relu x", "d = MatMul r W", "y = MatMul x W"]));
  expect([problem.size, notes]).toEqual([7, []]);
});

test("Gemm takes a tensor only if one matrix is all that it can mean", async () => {
  const gemm = (shape) => model(["y = Gemm x W b"], {}, { inputs: { x: shape } });
  for (const shape of [
    [1, 1, 1, 2],
    [1, 2, 1, 1],
  ])
    expect(await outputsAt(gemm(shape), [1, 1])).toEqual(["3/2", "-2"]);
  await expect(load(gemm([1, 2, 2]))).rejects.toThrow("cannot multiply");
});

test("ConvTranspose extends its output by less than a stride", async () => {
  const attributes = (size) => ({ strides: { ints: [3] }, output_shape: { ints: [size] } });
  const spec = (size) =>
    model(
      [node("y = ConvTranspose x k", attributes(size))],
      { k: { shape: [1, 1, 2], values: [1, 10] } },
      { inputs: { x: [1, 1, 2] } },
    );
  for (const size of [6, 7]) await expectRuntime(spec(size), [1, 2]);
  await expect(load(spec(8))).rejects.toThrow("negative padding");
});

const pair = (relation) => `(vnnlib-version <2.0>)
  (declare-network f (declare-input A real [1,2]) (declare-output B real [1,2]))
  (declare-network g (${relation} f) (declare-input C real [1,2]) (declare-output D real [1,2]))
  (assert (> B[0,0] D[0,0]))`;
const PLAIN = model(["p = Gemm x W", "q = LeakyRelu x", "y = Add p q"]);
const RESPELT = model([
  node("right = LeakyRelu x", { alpha: { float: 0.01 } }),
  node("M = Constant", { value: { tensor: PLAIN.initializers.W } }),
  "unused = Relu x",
  "same = Identity M",
  node("left = Gemm x same", { alpha: { float: 1 }, transB: { int: 0 } }),
  "y = Add left right",
]);
const RETRAINED = model(PLAIN.nodes, { W: { shape: [2, 2], values: [1, 2, 0, -4] } });
const STEEPER = model(["p = Gemm x W", node("q = LeakyRelu x", { alpha: { float: 0.5 } }), "y = Add p q"]);

test.each([
  ["isomorphic-to", RESPELT, undefined],
  ["isomorphicTo", RETRAINED, undefined],
  ["isomorphic-to", STEEPER, "different graphs"],
  ["equal-to", RESPELT, undefined],
  ["equalTo", RETRAINED, "another network"],
])("%s goes by what a model computes: %#", async (relation, g, refusal) => {
  const outcome = await loadQuery(pair(relation), { f: PLAIN, g }).then(({ problem }) => problem.inputs.length, String);
  expect(outcome).toEqual(refusal ? expect.stringContaining(refusal) : 4);
});

test("a declaration may be flat, but not permuted", async () => {
  const declared = (shape, output) => `(vnnlib-version <2.0>)
    (declare-network f (declare-input A real ${shape}) (declare-output B real ${output})) (assert true)`;
  const spec = model(["y = Reshape x to"], { to: integers(3, 2) }, { inputs: { x: ["batch", 2, 3] } });
  const point = [1, 2, 3, 4, 5, 6];
  expect((await loadQuery(declared("[1,6]", "[6]"), { f: spec })).outputsAt(point)).toEqual(point);
  await expect(loadQuery(declared("[1,3,2]", "[6]"), { f: spec })).rejects.toThrow("declares the shape");
  await expect(loadQuery(declared("[6]", "[2,3]"), { f: spec })).rejects.toThrow("is declared [2, 3]");
});

test("a model's own X and Y come first in a query that names its tensors", async () => {
  const spec = model(["Z = Sub X Y"], {}, { inputs: { X: [1], Y: [1] }, outputs: ["Z"] });
  const assertion = "(assert (and (= X_0 3) (= Y_0 1) (= Z_0 2)))";
  const declared = ["X_0", "Y_0", "Z_0"].map((name) => `(declare-const ${name} Real)`).join("");
  expect((await loadQuery(declared + assertion, { "": spec })).holdsAt([3, 1])).toBe(true);
  await expect(loadQuery(assertion, { "": spec })).rejects.toThrow("must declare it");
});

test.each(["X_0-1", "X_0_1", "x_1", "x_0-1", "|x_0-1|"])("%s is the second input", async (name) => {
  const { holdsAt } = await loadQuery(`(assert (> ${name} 0))`, { "": PLAIN });
  expect([holdsAt([0, 1]), holdsAt([1, 0])]).toEqual([true, false]);
});
