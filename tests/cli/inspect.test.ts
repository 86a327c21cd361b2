import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { model, node } from "../support/onnx-models.js";
import { writeOnnx } from "../support/onnx-writer.js";
import { certiplex, scratch } from "./run.js";

test("inspect prints shapes, operators and neurons", async () => {
  const spec = model(
    ["h = Gemm x W b", "r = Relu h", "s = Gemm r W", "y = Sigmoid s"],
    {},
    { inputs: { x: ["n", 2] } },
  );
  const { status, stdout } = await certiplex("inspect", scratch().file("n.onnx.gz", gzipSync(writeOnnx(spec))));
  expect(status).toBe(0);
  expect(stdout.trimEnd().split("\n")).toEqual([
    "format       ONNX, opset 14",
    "input        x float32 [?, 2]",
    "output       y float32 [1, 2]",
    "operators    2 Gemm, 1 Relu, 1 Sigmoid",
    "neurons      2 relu, 2 sigmoid",
    "variables    10",
    "weights      6",
    "unsupported  nothing",
  ]);
});

test("inspect lists every refusal, but not their consequences", async () => {
  const nodes = [
    "p = Mul x x",
    "r = Relu p",
    "e = Erf r",
    node("l = Relu x", { alpha: { float: 1 } }),
    "k = Neg x",
    "y = Sum e l k",
  ];
  const path = scratch().file("n.onnx", writeOnnx(model(nodes)));
  const inspection = JSON.parse((await certiplex("inspect", path, "--json")).stdout);
  expect(inspection.unsupported).toEqual([
    'node "to_p" (Mul): both factors depend on the input, so the product is not linear',
    'node "to_e" (Erf): unsupported operator "Erf"',
    'node "to_l" (Relu): unsupported attribute "alpha"',
  ]);
  expect(inspection.size).toBeUndefined();
  const { stdout } = await certiplex("inspect", path, "--nodes");
  expect(stdout).toContain('Relu "to_r" of unknown shape');
  expect(stdout).toContain('Neg "to_k" [1, 2]');
});

test("inspect reads a .nnet file", async () => {
  const text = "2,1,1,2,\n1,2,1,\n0,\n-1,\n1,\n0,0,\n1,1,\n1,\n-1,\n0,\n0,\n1,1,\n0,\n";
  const { stdout } = await certiplex("inspect", scratch().file("n.nnet", text), "--json");
  expect(JSON.parse(stdout)).toMatchObject({ format: "nnet", size: { neurons: { relu: 2 } }, unsupported: [] });
});

test("inspect refuses a damaged file by name", async () => {
  const path = scratch().file("cut.onnx", writeOnnx(model(["y = Relu x"])).subarray(0, 20));
  expect(await certiplex("inspect", path)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(path),
  });
});
