// Opens reports in the Chromium on PATH.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, expect, onTestFinished, test } from "vitest";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

/** Markup, a replacement pattern and the template's own mark, in a valid file name. */
export const HOSTILE = `<img src=x onerror=alert(1)><!--page-data--><script>$&$'"{a|b}`;

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** The page must make no request, raise no error or dialog, and fit a phone. */
async function open(path) {
  browser ??= chromium.launch({ executablePath, args });
  const page = await (await browser).newPage({ viewport: { width: 375, height: 700 }, offline: true });
  const url = pathToFileURL(path).href;
  const mishaps = [];
  page.on("request", (request) => request.url() !== url && mishaps.push(request.url()));
  page.on("pageerror", (error) => mishaps.push(error.message));
  page.on("dialog", (dialog) => mishaps.push(dialog.message()));
  page.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
  onTestFinished(async () => {
    const overflow = await page.evaluate("document.documentElement.scrollWidth - innerWidth");
    const images = await page.locator("img").count();
    await page.close();
    expect({ mishaps, overflow, images }).toEqual({ mishaps: [], overflow: 0, images: 0 });
  });
  await page.goto(url);
  return page;
}

export function browserTest(name, body) {
  test(name, async ({ skip }) => {
    skip(!executablePath, "chromium is not on PATH");
    await body(open);
  });
}
