// The licence notices of the packages in a bundle.
import { existsSync, readdirSync, readFileSync } from "node:fs";

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly license: string;
}

export function manifestOf(folder: string): Manifest {
  return JSON.parse(readFileSync(`${folder}/package.json`, "utf8")) as Manifest;
}

/** The comment with which a source file opens. */
function headerOf(path: string): string {
  return /^(?:\/\/.*\n)+|^\/\*[\s\S]*?\*\//.exec(readFileSync(path, "utf8"))?.[0] ?? "";
}

/** The Apache licence must travel whole, and a header only points to it. The kernel compiler ships the standard text. */
function apacheTerms(): string {
  const terms = /^.*END OF TERMS AND CONDITIONS/s.exec(readFileSync("node_modules/assemblyscript/LICENSE", "utf8"));
  if (!terms) throw new Error("the text of the Apache licence was not found");
  return terms[0];
}

/** A NOTICE file and the licences of embedded code must travel with a package's own licence. */
function companionsOf(folder: string): string[] {
  const embedded = existsSync(`${folder}/licenses`) ? readdirSync(`${folder}/licenses`) : [];
  const paths = ["NOTICE", ...embedded.map((name) => `licenses/${name}`)].map((name) => `${folder}/${name}`);
  return paths.filter((path) => existsSync(path)).map((path) => readFileSync(path, "utf8"));
}

/** A package's licence file or, if it ships none, the licence headers of its bundled files. */
function noticeOf(folder: string, files: readonly string[]): string {
  const { name, version, license } = manifestOf(folder);
  const licenceFile = readdirSync(folder).find((entry) => /^licen[cs]e(?!s)/i.test(entry));
  const texts = licenceFile ? [readFileSync(`${folder}/${licenceFile}`, "utf8")] : [...new Set(files.map(headerOf))];
  const text = [...texts, ...companionsOf(folder)].join("\n").trim();
  if (!/copyright/i.test(text)) throw new Error(`${name} is bundled, but its licence notice was not found`);
  const terms = !licenceFile && license.includes("Apache-2.0") ? `\n${apacheTerms()}\n` : "";
  return `${name} ${version} (${license})\n\n${text}\n${terms}`;
}

export function notices(bundle: string, inputs: readonly string[]): string {
  const packages = new Map<string, string[]>();
  for (const input of inputs) {
    const folder = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) packages.set(folder, [...(packages.get(folder) ?? []), input]);
  }
  const parts = [...packages].sort().map(([folder, files]) => noticeOf(folder, files));
  return [`${bundle} contains code from these packages.\n`, ...parts].join(`\n${"-".repeat(80)}\n\n`);
}
