import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { approximate, fromDouble } from "../../src/numbers/binary64.js";
import { exactOutputs, load, runtimeOutputs } from "../support/onnx-oracle.js";
import { Random, randomModel } from "../support/onnx-random.js";
import { writeOnnx } from "../support/onnx-writer.js";

const BENCHMARKS = new URL("../../../shared/benchmarks/", import.meta.url);
const GRAPHS = Number(process.env.ONNX_GRAPHS ?? 300);

test("random graphs give exactly what ONNX Runtime gives", { timeout: 120_000 }, async () => {
  for (let seed = 0; seed < GRAPHS; seed++) {
    const random = new Random(seed);
    const bytes = writeOnnx(randomModel(random));
    const { problem } = await load(bytes);
    const point = random.numbers(problem.inputs.length);
    const expected = (await runtimeOutputs(bytes, point)).map((value) => `${fromDouble(value)}`);
    expect(exactOutputs(problem, point).map(String), `seed ${seed}`).toEqual(expected);
    for (const block of problem.blocks) {
      if (block.kind === "affine") expect([...block.rows.weights], `seed ${seed}`).not.toContain(0);
      if (block.kind !== "activation") continue;
      for (const source of block.sources) expect(problem.blockOf(source).kind, `seed ${seed}`).toBe("affine");
    }
  }
});

async function expectAgreement(bytes: Uint8Array) {
  const { problem } = await load(bytes);
  const random = new Random(1);
  const point = problem.inputs.map(() => random.below(256) / 256 - 0.25);
  const expected = await runtimeOutputs(bytes, point);
  const actual = exactOutputs(problem, point).map(approximate);
  expect(actual).toHaveLength(expected.length);
  // The runtime rounds to float32 at every step.
  const slack = 1e-4 * Math.max(0.01, ...expected.map(Math.abs));
  for (const [index, value] of actual.entries()) expect(Math.abs(value - expected[index])).toBeLessThan(slack);
}

describe("networks agree with ONNX Runtime", { timeout: 60_000 }, () => {
  const graphs = [
    "dynamic_batch",
    "float_data",
    "gemm_scaled",
    "gemm_trans_a",
    "reshape",
    "residual",
    "weights_as_inputs",
  ];
  test.each(graphs)("edge: %s", (name) =>
    expectAgreement(readFileSync(new URL(`../fixtures/edge/onnx/graph_${name}.onnx`, import.meta.url))),
  );

  const suites = {
    acasxu: 1,
    rl_benchmarks: 3,
    vnncomp_test: 5,
    mnistfc: 1,
    safenlp: 1,
    sat_relu: 1,
    tllverifybench: 1,
  };
  test.for(Object.entries(suites))("%s", async ([suite, count], context) => {
    const folder = new URL(`${suite}/onnx/`, BENCHMARKS);
    context.skip(!existsSync(folder), "the benchmark suites are not installed");
    const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".onnx"));
    expect(names).not.toHaveLength(0);
    for (const name of names.sort().slice(0, count)) await expectAgreement(readFileSync(new URL(name, folder)));
  });
});
