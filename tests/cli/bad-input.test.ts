import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { certiplex, NETWORK, ROOT, scratch, UNSAT } from "./run.js";

const QUERY = UNSAT[0];
const QUERY_TEXT = readFileSync(join(ROOT, QUERY), "utf8");
const MODEL = readFileSync(join(ROOT, NETWORK[1]));

/** Status 2, no result, and a single line that names the file. */
function expectRefusal({ status, stdout, stderr }, path, cause) {
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(/^error: .*\n$/);
  expect(stderr).toContain(path);
  expect(stderr).toMatch(cause);
}

test("a missing file, or a folder in its place", async () => {
  const { folder, file } = scratch();
  for (const [path, cause] of [
    [file("absent"), /no such file/],
    [folder, /directory/],
  ]) {
    expectRefusal(await certiplex("verify", path, ...NETWORK), path, cause);
    expectRefusal(await certiplex("verify", QUERY, "--network", path), path, cause);
    expectRefusal(await certiplex("check", ...UNSAT, "--proof", path), path, cause);
  }
});

test.each([
  ["truncated", QUERY_TEXT.trimEnd().slice(0, -2)],
  ["with an undeclared variable", QUERY_TEXT.replace("(< Y_0", "(< Z_0")],
  ["with a product of variables", QUERY_TEXT.replace("(< Y_0", "(< (* X_0 X_1)")],
])("a query %s is refused at its line", async (_, text) => {
  const path = scratch().file("query.vnnlib", text);
  expectRefusal(await certiplex("verify", path, ...NETWORK), path, /vnnlib: line 9, column \d+: /);
});

test.each([
  ["that is empty", ""],
  ["that is truncated", MODEL.subarray(0, MODEL.length >> 1)],
  ["that is text", QUERY_TEXT],
])("a network %s", async (_, contents) => {
  const path = scratch().file("model.onnx", contents);
  expectRefusal(await certiplex("verify", QUERY, "--network", path), path, /onnx:.* \w+/);
});

test("a query without its network", async () => {
  expectRefusal(await certiplex("verify", QUERY), QUERY, /network/);
});

test.each(["binary", "text"])("a truncated or malformed %s certificate", async (format) => {
  const { file } = scratch();
  await certiplex("verify", ...UNSAT, "--proof", file("whole"), "--proof-format", format);
  const whole = readFileSync(file("whole"));
  for (const contents of ["", "no certificate\n", whole.subarray(0, whole.length >> 1), whole.subarray(0, -2)]) {
    const path = file("broken", contents);
    expectRefusal(await certiplex("check", ...UNSAT, "--proof", path), path, /(line|byte|step) \d+/);
  }
});

test("a certificate may not replace a folder or an input, nor go where no folder is", async () => {
  const { folder, file } = scratch();
  const query = file("query.vnnlib", QUERY_TEXT);
  for (const [path, cause] of [
    [folder, /not a regular file/],
    [query, /is an input/],
    [file("absent/proof"), /no such file/],
    [file("query.vnnlib/proof"), /not a directory|no such file/],
  ]) {
    expectRefusal(await certiplex("verify", query, ...NETWORK, "--proof", path), path, cause);
  }
  expect(readFileSync(query, "utf8")).toBe(QUERY_TEXT);
  expect(readdirSync(folder)).toEqual(["query.vnnlib"]);
});

test.each([
  [[], /Usage/],
  [["prove"], /unknown command/],
  [["verify"], /missing required argument/],
  [["verify", ...UNSAT, "--timeout", "soon"], /seconds/],
  [["verify", ...UNSAT, "--timeout", "-1"], /seconds/],
  [["verify", ...UNSAT, "--arithmetic", "float"], /fast, exact/],
  [["verify", ...UNSAT, "--fast"], /unknown option/],
  [["check", ...UNSAT], /--proof/],
])("the usage error %j", async (args, message) => {
  expect(await certiplex(...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});
