// The page in a stock Firefox. Playwright needs its own build of it, so Puppeteer drives this one.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import puppeteer from "puppeteer-core";
import { expect, onTestFinished, test } from "vitest";
import { certiplex, scratch, UNSAT } from "../cli/run.js";
import { onPath } from "./chromium.js";
import { builtSite, example } from "./site.js";

const site = builtSite();
const FIREFOX = onPath("firefox-esr", "firefox");

test("Firefox verifies, checks, reads gzip and refuses a stray file", async ({ skip }) => {
  skip(!FIREFOX, "firefox is not on PATH");
  const browser = await puppeteer.launch({ browser: "firefox", executablePath: FIREFOX });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto(site.url.href);
  async function outcome() {
    await page.waitForFunction(() => !document.getElementById("inputs").disabled);
    return page.$$eval(".headline code, #failure p", (all) => all.map(({ textContent }) => textContent).join());
  }
  const press = (selector) => page.click(selector).then(outcome);
  const choose = async (id, path) => (await page.$(`#choose-${id}-file`)).uploadFile(path).then(outcome);

  const { file } = scratch();
  const brake = readFileSync(example("brake.onnx"));
  await choose(
    "network",
    file("n.gz", Buffer.concat([brake.subarray(0, 99), brake.subarray(99)].map((part) => gzipSync(part)))),
  );
  await choose("query", example("brakes-when-close.vnnlib"));
  expect([await press("#verify"), await press("#check")]).toEqual(["unsat", "valid: unsat"]);
  await certiplex("verify", ...UNSAT, "--proof", file("proof"));
  await choose("certificate", file("proof"));
  expect(await press("#check")).toBe("valid: unsat");
  expect(await choose("network", file("notes.txt", "Dear reader,"))).toMatch(/no network, query or certificate/);

  await page.type("#query", "; old");
  await choose("query", example("coasts-when-far.vnnlib"));
  await page.focus("#query");
  await page.evaluate(() => document.execCommand("undo"));
  expect(await page.$eval("#query", ({ value }) => value)).toBe(
    readFileSync(example("coasts-when-far.vnnlib"), "utf8"),
  );
  expect([await press("#check"), await press("#verify"), await press("#check")]).toEqual([
    "invalid",
    "sat",
    "valid: sat",
  ]);
  expect(errors).toEqual([]);
});
