// A suite is a folder with instances.csv (network, property, seconds) and, optionally, expected.csv.
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "csv-parse/sync";

export interface Instance {
  /** The first two columns, as the suite spells them. */
  readonly network: string;
  readonly property: string;
  readonly queryPath: string;
  readonly networkArguments: readonly string[];
  readonly timeout: number;
  /** `unknown` where the suite does not say. */
  readonly expected: string;
}

function readRows(path: string): string[][] {
  return parse(readFileSync(path), { bom: true, trim: true, skipEmptyLines: true, relaxColumnCount: true });
}

/** The column holds one path, or a Python list of (name, path) pairs. */
function networkArguments(folder: string, column: string): string[] {
  if (!column.startsWith("[")) return ["--network", resolve(folder, column)];
  const pairs = [...column.matchAll(/\(\s*(['"])(.*?)\1\s*,\s*(['"])(.*?)\3\s*\)/g)];
  return pairs.flatMap((pair) => ["--network", `${pair[2]}=${resolve(folder, pair[4])}`]);
}

export function readSuite(folder: string): Instance[] {
  const expectedPath = join(folder, "expected.csv");
  const expectations = existsSync(expectedPath) ? readRows(expectedPath) : [];
  const verdicts = new Map(expectations.map(([network, property, verdict]) => [`${network}\n${property}`, verdict]));
  const instancesPath = join(folder, "instances.csv");
  return readRows(instancesPath).map(([network, property, seconds], index): Instance => {
    if (!(Number(seconds) > 0)) throw new Error(`${instancesPath}: row ${index + 1} has no time limit`);
    return {
      network,
      property,
      queryPath: resolve(folder, property || network),
      networkArguments: property ? networkArguments(folder, network) : [],
      timeout: Number(seconds),
      expected: verdicts.get(`${network}\n${property}`) ?? "unknown",
    };
  });
}
