import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fillTemplate, type Page, TEMPLATE_FILE } from "../report/page.js";
import type { Run } from "../report/verify-page.js";
import { CommandError } from "./exit.js";
import type { QueryOptions } from "./options.js";
import { PendingFile, writeWhole } from "./pending-file.js";

/** The file need not exist yet. */
function behindLinks(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return existsSync(dirname(path)) ? join(realpathSync(dirname(path)), basename(path)) : path;
}

export class ReportFile {
  /** Throws at once if the path cannot be written, so that no work is wasted. `outputs` are the command's other ones. */
  constructor(
    private readonly path: string,
    private readonly inputs: readonly string[],
    outputs: readonly (string | undefined)[] = [],
  ) {
    const others = outputs.filter((output) => output !== undefined);
    if (others.some((output) => behindLinks(output) === behindLinks(path)))
      throw new CommandError(`${path}: cannot write: it is another output of this command`);
    new PendingFile(path, inputs).discard();
  }

  write(page: Page): void {
    const template = readFileSync(join(dirname(__filename), TEMPLATE_FILE), "utf8");
    writeWhole(this.path, fillTemplate(template, page), this.inputs);
  }
}

/** The files of a query, and the options that change their meaning. */
export function describeRun(path: string, options: QueryOptions, notes: readonly string[]): Run {
  const { network = [], activations, physicalUnits, asReal, weightRadius } = options;
  const facts: [string, string][] = [["Query", path]];
  for (const { as, path: file } of network) facts.push([as ? `Network ${as}` : "Network", file]);
  if (activations) facts.push(["Activations", activations]);
  if (physicalUnits) facts.push(["Units", "physical"]);
  if (asReal) facts.push(["Types", "read as real"]);
  if (weightRadius) facts.push(["Weight radius", String(weightRadius)]);
  return { subject: path, facts, notes };
}
