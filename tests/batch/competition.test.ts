import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { denseNetwork } from "../../examples/networks/dense.js";
import { ROOT, scratch } from "../cli/run.js";

const script = (name, cwd, ...args) => spawnSync(join(ROOT, "scripts/vnncomp", name), args, { cwd }).status;

/** The result file for a query about y = 3x, with paths relative to another folder than the scripts'. */
function compete(query, networks = "a net.onnx", seconds = "60") {
  const { folder, file } = scratch();
  file("a net.onnx", denseNetwork([{ weights: [[3]], biases: [0] }]));
  file("q.vnnlib", query);
  expect(script("run_instance.sh", folder, "v1", "demo", networks, "q.vnnlib", "out.txt", seconds)).toBe(0);
  return readFileSync(file("out.txt"), "utf8");
}

const about = (output) =>
  `(declare-const X_0 Real) (declare-const Y_0 Real) (assert (>= X_0 0)) (assert (<= X_0 1)) (assert ${output})`;

test.each([
  ["(>= Y_0 3)", "sat\n((X_0 1)\n (Y_0 3))\n"],
  ["(= Y_0 1)", "sat\n((X_0 0.33333333333333333)\n (Y_0 1))\n"],
  ["(>= Y_0 4)", "unsat\n"],
  ["(>= Y_0", "error\n"],
])("run_instance.sh answers %s", (output, expected) => {
  expect(compete(about(output))).toBe(expected);
});

test("a time-out has the competition's spelling", () => {
  expect(compete(about("(>= Y_0 4)"), "a net.onnx", "0")).toBe("timeout\n");
});

test("VNN-LIB 2 in float32, with a list of networks", () => {
  const query = `(vnnlib-version <2.0>)
    (declare-network f (declare-input X float32 [1,1]) (declare-output Y float32 [1,1]))
    (assert (<= X[0,0] 1.0)) (assert (>= Y[0,0] 3.0))`;
  expect(compete(query, "[('f', 'a net.onnx')]")).toBe("sat\nX real [1,1]\n1\nY real [1,1]\n3\n");
});

test("a bad instance does not skip its benchmark, and another interface version is refused", () => {
  expect(script("prepare_instance.sh", ROOT, "v1", "demo", "gone.onnx", "gone.vnnlib")).toBe(0);
  expect(script("install_tool.sh", ROOT, "v2")).toBe(2);
});
