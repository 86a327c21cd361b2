import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { certiplex, ROOT, SAT, scratch, UNSAT } from "../cli/run.js";
import { browserTest, HOSTILE } from "./browser.js";

const quoted = (name) => `"${name.replaceAll('"', '""')}"`;

function benchmark() {
  const { file } = scratch();
  const copy = (name, source) => file(name, readFileSync(join(ROOT, source)));
  copy("n.onnx", "examples/brake.onnx");
  copy(HOSTILE, SAT[0]);
  copy("safe", UNSAT[0]);
  const table = file("i.csv", ["safe", HOSTILE, "missing"].map((name) => `n.onnx,${quoted(name)},60\n`).join(""));
  return { file, batch: (...flags) => certiplex("batch", table, "--out", file("out.csv"), ...flags) };
}

browserTest("a batch has a cactus plot and a sortable table, in which names stay text", async (open) => {
  const { file, batch } = benchmark();
  await batch("--report", file("r.html"));
  const page = await open(file("r.html"));
  expect(await page.textContent("header")).toMatch(/2\/3.*1 sat, 1 unsat, 1 error/);
  await page.click("th >> text=Result");
  expect(await page.locator("td:nth-child(1)").allTextContents()).toEqual(["error", "sat", "unsat"]);
  expect(await page.locator("td:nth-child(4)").allTextContents()).toEqual(["missing", HOSTILE, "safe"]);

  const tips = [];
  for (const x of [170, 310]) {
    await page.locator(".chart").hover({ position: { x, y: 150 } });
    await expect.poll(async () => tips.includes(await page.textContent(".tip")), { timeout: 20_000 }).toBe(false);
    tips.push(await page.textContent(".tip"));
  }
  expect(tips.join()).toContain(HOSTILE);
});

test("a batch's report replaces none of its other files", async () => {
  const { file, batch } = benchmark();
  for (const name of ["i.csv", "n.onnx", "out.csv", "out.csv.jsonl"])
    expect(await batch("--report", file(name))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("it is an"),
    });
});

browserTest("claims add a table of disagreements and a line for each tool", async (open) => {
  const { file, batch } = benchmark();
  const claims = file(`${HOSTILE}.csv`, `c,n.onnx,safe,0,unsat,2\nc,n.onnx,${quoted(HOSTILE)},0,unsat,3\n`);
  await batch("--claims", claims, "--report", file("r.html"));
  const page = await open(file("r.html"));
  expect(await page.textContent("h1")).toBe("1 claimed answer is wrong 2/2 judged");
  const cells = await page.locator("table").first().locator("td").allTextContents();
  expect(cells.slice(0, 6)).toEqual(["refuted", HOSTILE, "unsat", "sat", "n.onnx", HOSTILE]);
  expect(await page.locator(".legend li").allTextContents()).toEqual(["Certiplex (2)", `${HOSTILE} (1)`]);
});
