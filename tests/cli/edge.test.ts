import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSuite } from "../../bench/suite.js";
import { OPERATORS } from "../../src/formats/onnx/operators/table.js";
import { certiplex, ROOT } from "./run.js";

test.each(readSuite(join(ROOT, "tests/fixtures/edge")))(
  "$property is right and certified, or refused by operator name",
  async ({ queryPath, problemArguments, expected }) => {
    const { status, stdout, stderr } = await certiplex("verify", queryPath, ...problemArguments, "--certify", "--json");
    if (status === 0) return expect(JSON.parse(stdout)).toMatchObject({ verdict: expected, certified: true });
    const refusal = /^error: .*unsupported operator "?(\w+).*\n$/;
    expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(refusal) });
    const [, operator] = refusal.exec(stderr);
    expect(OPERATORS.has(operator)).toBe(false);
    expect(readFileSync(problemArguments[1], "latin1")).toContain(operator);
  },
);
