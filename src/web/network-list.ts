// The chosen networks, with their names in the query and their external data.
import { externalLocations } from "../formats/external-locations.js";
import type { SourceFile } from "../formats/source.js";
import { element } from "../report/views/dom.js";
import { button, byId, fileLabel, formatSize } from "./dom.js";
import { baseName, matchExternal } from "./external-data.js";
import { readFile } from "./files.js";
import type { GivenNetwork } from "./messages.js";

export interface Entry extends SourceFile {
  readonly paths: readonly string[];
  /** The network's name in the query, or empty. */
  as: string;
}

export async function readEntry(file: File, as: string = ""): Promise<Entry> {
  const source = await readFile(file);
  return { ...source, paths: await externalLocations(source), as };
}

const isDataOf = (models: readonly Entry[], file: { readonly name: string }): boolean =>
  models.some((model) => model !== file && model.paths.some((path) => baseName(path) === file.name));

export class NetworkList {
  private entries: readonly Entry[] = [];
  private readonly view = byId("networks", HTMLUListElement);

  constructor(private readonly onRemove: () => void) {}

  /** Whether one of the present or the arriving models keeps its weights in this file. */
  isData(file: { readonly name: string }, arriving: readonly Entry[] = []): boolean {
    return isDataOf([...this.entries, ...arriving], file);
  }

  /**
   * New networks take the place of the old, whose data goes with them. Data alone joins its model, and data that came
   * before its model stays.
   */
  replace(arriving: readonly Entry[]): void {
    const hasNetwork = arriving.some((entry) => !this.isData(entry, arriving));
    const kept = this.entries.filter((old) => !hasNetwork || (isDataOf(arriving, old) && !this.isData(old)));
    this.show([...kept.filter((old) => !arriving.some(({ name }) => name === old.name)), ...arriving]);
  }

  add(arriving: readonly Entry[]): void {
    this.show([...this.entries, ...arriving]);
  }

  given(): GivenNetwork[] {
    const models = this.entries.filter((entry) => !this.isData(entry));
    const paths = models.flatMap((model) => model.paths);
    const external = matchExternal(paths, this.entries);
    return models.map(({ name, bytes, as }) => ({ name, bytes, as: as || undefined, external }));
  }

  private show(entries: readonly Entry[]): void {
    this.entries = entries;
    this.view.replaceChildren(...entries.map((entry) => this.row(entry)));
  }

  private row(entry: Entry): HTMLElement {
    const remove = button("quiet", "Remove", () => {
      this.show(this.entries.filter((other) => other !== entry));
      byId("choose-network", HTMLButtonElement).focus();
      this.onRemove();
    });
    remove.ariaLabel = `Remove ${entry.name}`;
    const size = formatSize(entry.bytes.length);
    if (this.isData(entry)) return element("li", "", fileLabel(entry.name, `${size}, external data`), remove);
    const name = Object.assign(element("input", ""), { type: "text", value: entry.as, spellcheck: false });
    Object.assign(name, { placeholder: "optional", autocapitalize: "off" });
    name.ariaLabel = `Name in the query for ${entry.name}`;
    name.oninput = (): void => {
      entry.as = name.value.trim();
    };
    const missing = entry.paths.map(baseName).filter((wanted) => !this.entries.some((file) => file.name === wanted));
    return element(
      "li",
      "",
      fileLabel(entry.name, size),
      remove,
      element("label", "", "Name in the query", name),
      ...(missing.length > 0 ? [element("p", "missing", `Add its external data: ${missing.join(", ")}`)] : []),
    );
  }
}
