import { expect, test } from "vitest";
import { looksLikeDnnp } from "../../src/formats/dnnp/read.js";
import { InputError } from "../../src/formats/input-error.js";
import { loadQuery, twoLayers } from "../support/queries.js";

const HEAD = 'from dnnv.properties import *\nimport numpy as np\nN = Network("N")\n';
const MODEL = twoLayers(
  [
    [1, 0],
    [0, 1],
  ],
  [
    [1, 0],
    [0, 1],
    [2, -2],
  ],
);
const relu = (value: number) => Math.max(value, 0);
const net = (a: number, b: number) => [relu(a), relu(b), 2 * relu(a) - 2 * relu(b)];
const argmax = (values: number[]) => values.indexOf(Math.max(...values));
const argmin = (values: number[]) => values.indexOf(Math.min(...values));
const GRID = [-2, -1, 0, 1, 2, 3].flatMap((a) => [-2, -1, 0, 1, 2, 3].map((b) => [a, b]));

test.each<[string, (a: number, b: number) => boolean]>([
  ["Forall(x, Implies(0 <= x < 2, N(x) >= 0))", (a, b) => !(a === 0 && b === 1)],
  ["Forall(x, x != np.array([[1, 2]]))", (a, b) => a !== 1 || b !== 2],
  ["Forall(x, Not(x > 0))", (a, b) => a <= 0 || b <= 0],
  ["Forall(x, (x[0, 0] > 0) | (x[0][1] > 0) & ~(x[0, -1] > 1))", (a, b) => a > 0 || b === 1],
  ["Forall(x, not x[0, 0] > 0 and x[0, 1] > 0 or False)", (a, b) => a <= 0 && b > 0],
  ["Forall(x, Or(And(x[:, :1] == 1, True), x.flatten()[1:] == 2,),)", (a, b) => a === 1 || b === 2],
  ["Forall(x, x[0, 0] <= -2**2 + 10 - 3 - 8 / 2 / 2 * 2**-1 * 2)", (a) => a <= 1],
  ["Forall(x, x[0, 0] == 0.1 + .2 + 7e-1)", (a) => a === 1],
  ["Forall(x, 9 - x[0, 0] - 2 + x[0, 1] - 1 - x[0, 0] + 3 > 8)", (a, b) => 9 - 2 * a + b > 8],
  ["Forall(x, np.argmax(N(x)) == 1)", (a, b) => argmax(net(a, b)) === 1],
  ["Forall(x, 2 != argmin(N(x)))", (a, b) => argmin(net(a, b)) !== 2],
  ["Forall(x, N(x).argmax() == 3)", () => false],
  ["Forall(x, np.argmax(N(x)) == np.argmin(x))", (a, b) => argmax(net(a, b)) === argmin([a, b])],
  ["c = np.array([3, 0])\nForall(x, argmax(N(x)) == argmax(N(c)))", (a, b) => argmax(net(a, b)) === 2],
  ["y = N((x - [1, 0]) / 2)\nForall(x, y[0, 2] * 3 > 1)", (a, b) => net((a - 1) / 2, b / 2)[2] * 3 > 1],
  ["Forall(x, N([x[0, 0] + x[0, 1], 1])[0, 2] > 0)", (a, b) => a + b > 1],
  [
    `'''A (docstring\r\n'''\r\ne = Parameter("e", type=float, default=1) # )\r\nc = np.ones(2).reshape(N.input_shape[0])
    \rForall(x, \\\n c - e < x\n < np.full(c.shape, 3) + np.zeros((1, 1)))`,
    (a, b) => a > 0 && a < 3 && b > 0 && b < 3,
  ],
])("%j is violated exactly where it is false", async (text, holds) => {
  const { holdsAt } = await loadQuery(HEAD + text, { "": MODEL });
  expect(GRID.filter(holdsAt)).toEqual(GRID.filter(([a, b]) => !holds(a, b)));
});

test("a slice is cut to fit, and counts from the end where it is negative", async () => {
  const values = [1, 2, 4];
  for (const from of ["", -4, -3, -1, 0, 2, 3, 4]) {
    for (const to of ["", -4, -2, 0, 1, 3, 4]) {
      const picked = values.slice(from || 0, to === "" ? undefined : to);
      const text = `${HEAD}a = np.array([${values}])[${from}:${to}]\nForall(x, And(a.shape[0] == ${picked.length}, ${picked.map((value, index) => `a[${index}] == ${value}`)}))`;
      expect((await loadQuery(text, { "": MODEL })).holdsAt([0, 0]), text).toBe(false);
    }
  }
});

test("a witness has the outputs of each distinct call", async () => {
  const text = `${HEAD}M = Network("M")\nForall(x, And(N(x) >= 0, M(x) <= N(x + 0)[0, :1]))`;
  const query = await loadQuery(text, { M: twoLayers([[1, 1]], [[5]]), N: MODEL });
  expect(query.formatWitness(query.witnessAt([1, 2]))).toBe(
    "((X_0 1)\n (X_1 2)\n (Y_0 1)\n (Y_1 2)\n (Y_2 -2)\n (Y_3 15))",
  );
});

test("a Softmax may be ranked, but not bounded or fed on", async () => {
  const models = {
    N: { inputs: { x: [1, 2] }, outputs: ["y"], nodes: [{ op: "Softmax", inputs: ["x"], outputs: ["y"] }] },
  };
  const { holdsAt } = await loadQuery(`${HEAD}Forall(x, argmax(N(x)) == 0)`, models);
  expect([holdsAt([1, 1]), holdsAt([1, 2])]).toEqual([false, true]);
  await expect(loadQuery(`${HEAD}Forall(x, N(x) < 0.9)`, models)).rejects.toThrow(/line 4, column 16: .*Softmax/);
  await expect(loadQuery(`${HEAD}Forall(x, argmax(N(N(x))) == 0)`, models)).rejects.toThrow("Softmax");
});

const END = "\nForall(x, x > 0)";

test.each([
  [`import os${END}`, "are supported"],
  [`from dnnv.properties import Or as And${END}`, "are supported"],
  [`And = Or\nfrom dnnv.properties import *${END}`, "imports must come before"],
  [`a = np.zeros(0).reshape(0, 2**50)[:]${END}`, "exceeds the limit"],
  [`print(1)${END}`, "only the last statement"],
  [`a = open("f")${END}`, 'unknown name "open"'],
  [`a = np.load("f")${END}`, "the external data"],
  [`a = np.constructor${END}`, 'the attribute "constructor"'],
  [`a = Image("f.npy")${END}`, "the external data"],
  [`for i in range(3): a = 1${END}`, "never run as Python"],
  [`a = [i for i in b]${END}`, "never run as Python"],
  [`a = 1\na += 1${END}`, "expected a value"],
  [`a = [1] + [2]${END}`, "np.array"],
  [`a = [1] * 2${END}`, "np.array"],
  [`a = np.array([1], order="F")${END}`, 'the argument "order"'],
  [`a = np.array([[1], [2, 3]])${END}`, "differ in shape"],
  [`a = Parameter("a", float)${END}`, "set it with --parameter a=VALUE"],
  [`a = N[:-1]${END}`, "slices of a network"],
  [`a = 1 / 0${END}`, "division by zero"],
  [`a = 2 ** 2 ** 99${END}`, "65536 bits"],
  [`a = np.ones((9999, 9999))${END}`, "exceeds the limit"],
  [`a = [1]\n${"a = [a]\n".repeat(40)}${END}`, "nested 32 deep"],
  [`a = ${"(".repeat(10_000)}`, "nested at most 100 deep"],
  [`a = x${".shape".repeat(10_000)}`, "nested at most 100 deep"],
  [`a = "b${END}`, "does not end"],
  [`x = 1${END}`, "x cannot be assigned"],
  ["a = 1", "closing Forall"],
  ["Forall(x, x >", "the end of the file"],
  ["Exists(x, x > 0)", "close with Forall"],
  ["Forall(x, Forall(z, z > 0))", "only the closing expression"],
  ["Forall(x, x)", "expected a formula, got an array"],
  ["Forall(x, x * x > 0)", "column 11: a product of variables"],
  ["Forall(x, x > np.ones(3))", "do not broadcast"],
  ["Forall(x, x[0, 2] > 0)", "out of range"],
  ["Forall(x, x[0, 2:] > 0)", "no elements"],
  ["Forall(x, N(x[0, 0]) > 0)", "takes the shape [1, 2]"],
  ["Forall(x, argmax(N(x)) < 1)", "== or !="],
])("refusal %#", async (text, reason) => {
  const error = await loadQuery(HEAD + text, { "": MODEL }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/^q: line \d+, column \d+: /);
  expect(error.message).toContain(reason);
});

test("the deepest nesting allowed is read", async () => {
  const { holdsAt } = await loadQuery(`${HEAD}Forall(x, ${"Not(".repeat(96)}x > 0${")".repeat(97)}`, { "": MODEL });
  expect([holdsAt([1, 1]), holdsAt([0, 1])]).toEqual([false, true]);
});

test("DNNP is told from the other dialects", () => {
  const dnnp = [HEAD, `# a comment\n\n"""About"""`, `N = Network("N")${END}`];
  const others = ["; from a\n(assert true)", "x0 = 1\ny0 <= 0", "// import\n5\n", ""];
  expect([...dnnp, ...others].filter(looksLikeDnnp)).toEqual(dnnp);
});
