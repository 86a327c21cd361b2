import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

/** The first program on PATH with one of these names. */
export const onPath = (...names: string[]): string | undefined =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

export const CHROMIUM: string | undefined = onPath("chromium", "chromium-browser");

const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

export const launchChromium = (): Promise<Browser> => chromium.launch({ executablePath: CHROMIUM, args });
