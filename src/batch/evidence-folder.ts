// A folder of certificates or witnesses that several tables may share. A hidden list in it says which instance each
// file is about, so that none replaces or removes another's.
import { accessSync, appendFileSync, constants, existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { withFile } from "../io/exit.js";
import { writeWhole } from "../io/pending-file.js";
import { parseJsonLines } from "./store.js";
import type { BatchInstance } from "./types.js";

const LIST = ".owners.jsonl";

interface Ownership {
  readonly file: string;
  /** The instance's files, relative to the folder. */
  readonly instance: string;
}

const isOwnership = (line: Record<string, unknown>): line is Record<string, unknown> & Ownership =>
  typeof line.file === "string" && typeof line.instance === "string";

export function prepareFolder(folder: string): void {
  withFile(folder, "write", () => {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  });
}

export class EvidenceFolder {
  private readonly folder: string;
  private readonly list: string;
  /** By the name in lower case, since some file systems ignore case. */
  private readonly owners = new Map<string, Ownership>();
  private readonly given = new Set<string>();

  /** `isForeign` speaks for files that are older than the list. */
  constructor(
    folder: string,
    private readonly suffix: string,
    private readonly isForeign: (path: string) => boolean,
  ) {
    this.folder = resolve(folder);
    this.list = join(this.folder, LIST);
    prepareFolder(folder);
    this.readList();
  }

  /** A path for the instance's file, with a number after the stem where that is taken. */
  pathFor(instance: BatchInstance, stem: string): string {
    const nameOf = (copy: number): string => `${stem}${copy === 1 ? "" : `-${copy}`}${this.suffix}`;
    const owner = this.keyOf(instance);
    let free: string | undefined;
    // A file that the instance has already comes before a name that has become free since.
    for (let copy = 1; free === undefined || this.owners.has(nameOf(copy).toLowerCase()); copy++) {
      const name = nameOf(copy);
      if (this.given.has(name.toLowerCase())) continue;
      if (this.owners.get(name.toLowerCase())?.instance === owner) return this.give(name);
      if (this.isFree(name)) free ??= name;
    }
    return this.give(free);
  }

  /** The path with exactly this stem, unless another instance has it. */
  exactPathFor(instance: BatchInstance, stem: string): string | undefined {
    const name = stem + this.suffix;
    const isOwn = this.owners.get(name.toLowerCase())?.instance === this.keyOf(instance);
    return !this.given.has(name.toLowerCase()) && (isOwn || this.isFree(name)) ? this.give(name) : undefined;
  }

  /** Notes that a file has been written. */
  record(instance: BatchInstance, path: string): void {
    const ownership = { file: relative(this.folder, path), instance: this.keyOf(instance) };
    if (this.owners.get(ownership.file.toLowerCase())?.instance === ownership.instance) return;
    this.owners.set(ownership.file.toLowerCase(), ownership);
    withFile(this.list, "write", () => appendFileSync(this.list, `${JSON.stringify(ownership)}\n`));
  }

  /** Drops the lines of files that are gone, and the list itself if none is left. */
  tidy(): void {
    this.readList();
    const lines = Array.from(this.owners.values(), (ownership) => `${JSON.stringify(ownership)}\n`);
    if (lines.length > 0) writeWhole(this.list, lines.join(""), []);
    else withFile(this.list, "write", () => rmSync(this.list, { force: true }));
  }

  private readList(): void {
    const text = existsSync(this.list) ? withFile(this.list, "read", () => readFileSync(this.list, "utf8")) : "";
    this.owners.clear();
    for (const { file, instance } of parseJsonLines(text, isOwnership))
      if (existsSync(join(this.folder, file))) this.owners.set(file.toLowerCase(), { file, instance });
  }

  private isFree(name: string): boolean {
    return !this.owners.has(name.toLowerCase()) && !this.isForeign(join(this.folder, name));
  }

  private give(name: string): string {
    this.given.add(name.toLowerCase());
    return join(this.folder, name);
  }

  private keyOf({ queryPath, networks }: BatchInstance): string {
    const paths = networks.map(({ as, path }) => `${as === undefined ? "" : `${as}=`}${relative(this.folder, path)}`);
    return [...paths, relative(this.folder, queryPath)].join(" ");
  }
}
