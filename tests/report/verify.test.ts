import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { denseNetwork } from "../../examples/networks/dense.js";
import { certiplex, NETWORK, ROOT, SAT, scratch } from "../cli/run.js";
import { browserTest, HOSTILE } from "./browser.js";
import { WAVY, wavyQuery } from "./wavy.js";

const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");

browserTest("a witness is a sortable table, and a file's name stays text", async (open) => {
  const { file } = scratch();
  const query = file(HOSTILE, read(SAT[0]));
  const { stdout } = await certiplex("verify", query, ...NETWORK, "--json", "--report", file("r.html"));
  const page = await open(file("r.html"));
  expect(await page.textContent("h1")).toBe("The property is violated sat");
  expect(await page.title()).toBe(`sat: ${query}`);
  expect(await page.locator("dd").allTextContents()).toContain(query);
  const values = () => page.locator("table").first().locator("td:nth-child(2)").allTextContents();
  const { inputs } = JSON.parse(stdout).witness;
  expect(await values()).toEqual(inputs);
  for (const direction of [1, -1]) {
    await page.click("text=Exact value");
    expect(await values()).toEqual(inputs.toSorted((a, b) => direction * (a - b)));
  }
});

browserTest("the region is drawn with its splits over the chosen inputs", async (open) => {
  const { file } = scratch();
  const network = file("n.onnx", denseNetwork(WAVY));
  await certiplex("verify", file("q", wavyQuery(20)), "--network", network, "--certify", "--report", file("r.html"));
  const page = await open(file("r.html"));
  expect(await page.textContent("header")).toMatch(/The property holds.*checker has confirmed.*float32/);
  expect(await page.textContent("main")).toMatch(/recorded [1-9]\d* splits/);
  const picture = () => page.locator(".chart canvas").evaluate((canvas) => canvas.toDataURL());
  const before = await picture();
  await page.locator("select").first().selectOption("1");
  expect(await page.locator("select").last().inputValue()).toBe("0");
  await expect.poll(picture, { timeout: 20_000 }).not.toBe(before);
});

browserTest("an image-shaped witness is drawn", async (open) => {
  const { file } = scratch();
  const pixels = Array.from({ length: 64 }, (_, index) => Number(index === 9));
  const lines = pixels.map((value, index) => `(declare-const X_${index} Real)(assert (= X_${index} ${value}))`);
  const query = file("q", `${lines.join("\n")}(declare-const Y_0 Real)(assert (>= Y_0 0))`);
  const network = file("n.onnx", denseNetwork([{ weights: [pixels], biases: [0] }]));
  await certiplex("verify", query, "--network", network, "--report", file("r.html"));
  const canvas = (await open(file("r.html"))).locator("figure canvas").first();
  const bytes = await canvas.evaluate((drawn) => [...drawn.getContext("2d").getImageData(0, 0, 8, 8).data]);
  expect(bytes).toEqual(pixels.flatMap((value) => [255 * value, 255 * value, 255 * value, 255]));
});

browserTest("a time-out claims nothing", async (open) => {
  const { file } = scratch();
  await certiplex("verify", ...SAT, "--timeout", "0", "--report", file("r.html"));
  expect(await (await open(file("r.html"))).textContent("header")).toMatch(/timed-out.*no evidence either way/);
});

test("a report replaces no input and no certificate, and a refusal leaves nothing behind", async () => {
  const { folder, file } = scratch();
  const query = file("q", read(SAT[0]));
  for (const [cause, ...flags] of [
    ["it is an input", "--report", query],
    ["it is another output", "--report", file("out"), "--proof", file("out")],
    ["it is an input", "--report", file("out"), "--proof", query],
    ["cannot write", "--report", file("missing/r.html")],
  ]) {
    const refusal = { status: 2, stdout: "", stderr: expect.stringContaining(cause) };
    expect(await certiplex("verify", query, ...NETWORK, ...flags)).toMatchObject(refusal);
  }
  expect([readdirSync(folder), readFileSync(query, "utf8")]).toEqual([["q"], read(SAT[0])]);
});

test("the plotting library stays out of the program, and its notices travel", () => {
  expect(read("dist", "program.js")).not.toMatch(/zrender/i);
  for (const name of ["report.html", "THIRD-PARTY-NOTICES.txt"]) {
    for (const notice of ["\necharts ", "\nzrender ", "This product includes software", "Mike Bostock"])
      expect(read("dist", name).includes(notice), `${notice} in ${name}`).toBe(true);
  }
});
