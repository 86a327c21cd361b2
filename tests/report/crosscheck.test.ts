import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { certiplex, SAT, scratch, UNSAT } from "../cli/run.js";
import { browserTest, HOSTILE } from "./browser.js";

const OUTSIDE = "sat\n((X_0 101) (X_1 1))";

for (const [query, claim, status, expected] of [
  [UNSAT, "unsat", 0, /is right: the property holds confirmed/],
  [SAT, "unsat", 1, /is wrong: the property is violated refuted.*The witness/],
  [SAT, OUTSIDE, 0, /its counterexample is not repaired.*X_0 <= 100.*The witness/],
]) {
  browserTest(`a cross-check's page matches ${expected}`, async (open) => {
    const { file } = scratch();
    const path = file(HOSTILE, claim);
    const ended = await certiplex("crosscheck", ...query, "--claim", path, "--report", file("r.html"));
    expect(ended.status).toBe(status);
    const page = await open(file("r.html"));
    expect(await page.textContent("main")).toMatch(expected);
    expect(await page.locator("dd").allTextContents()).toContain(path);
  });
}

test("a report does not replace the claim", async () => {
  const path = scratch().file("claim", "unsat");
  const { status } = await certiplex("crosscheck", ...UNSAT, "--claim", path, "--report", path);
  expect([status, readFileSync(path, "utf8")]).toEqual([2, "unsat"]);
});
