import { join } from "node:path";
import { expect, test } from "vitest";
import { readSuite } from "../../bench/suite.js";
import { certiplex, ROOT } from "./run.js";

test.each(readSuite(join(ROOT, "tests/fixtures/edge")))(
  "$property is right and certified",
  async ({ queryPath, problemArguments, expected }) => {
    const { status, stdout, stderr } = await certiplex("verify", queryPath, ...problemArguments, "--certify", "--json");
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ verdict: expected, certified: true });
  },
);
