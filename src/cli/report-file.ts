import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fillTemplate, type Page, TEMPLATE_FILE } from "../report/page.js";
import type { Run } from "../report/verify-page.js";
import { CommandError } from "./exit.js";
import type { QueryOptions } from "./options.js";
import { PendingFile } from "./pending-file.js";

/** Opened before the work starts, so that a path that cannot be written wastes none. */
export class ReportFile {
  private readonly file: PendingFile;

  /** `outputs` are the other files that the command writes. */
  constructor(path: string, inputs: readonly string[], outputs: readonly (string | undefined)[] = []) {
    if (outputs.some((output) => output !== undefined && resolve(output) === resolve(path)))
      throw new CommandError(`${path}: cannot write: it is another output of this command`);
    this.file = new PendingFile(path, inputs);
  }

  write(page: Page): void {
    try {
      const template = readFileSync(join(dirname(__filename), TEMPLATE_FILE), "utf8");
      this.file.write(Buffer.from(fillTemplate(template, page)));
      this.file.commit();
    } finally {
      this.file.discard();
    }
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
