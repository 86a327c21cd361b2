import type { Page, Part } from "../page.js";
import { bandView } from "./band.js";
import { cactusView } from "./cactus.js";
import { element } from "./dom.js";
import { pictureView } from "./picture.js";
import { projectionsView } from "./projections.js";
import { regionView } from "./region.js";
import { tableView } from "./table.js";

function factsView(facts: readonly (readonly [string, string])[]): HTMLElement {
  return element("dl", "", ...facts.flatMap(([label, value]) => [element("dt", "", label), element("dd", "", value)]));
}

export function partView(part: Part): HTMLElement {
  switch (part.kind) {
    case "text":
      return element("p", "", part.text);
    case "listing":
      return element("pre", "", part.text);
    case "band":
      return bandView(part.band);
    case "facts":
      return factsView(part.facts);
    case "table":
      return tableView(part.table);
    case "pictures":
      return element("div", "pictures", ...part.pictures.map(pictureView));
    case "projections":
      return projectionsView(part.projections);
    case "region":
      return regionView(part.region);
    case "cactus":
      return cactusView(part.lines);
    case "folded":
      return element("details", "", element("summary", "", part.summary), ...part.parts.map(partView));
  }
}

export function pageView(page: Page): HTMLElement {
  const header = element(
    "header",
    page.tone,
    element("p", "subject", `Certiplex ${page.command} · ${page.subject}`),
    element("h1", "", page.headline, " ", element("code", "", page.status)),
    factsView([
      ["What it means", page.means],
      ["Its limits", page.doesNotMean],
    ]),
  );
  const sections = page.sections.map(({ heading, parts }) =>
    element("section", "", element("h2", "", heading), ...parts.map(partView)),
  );
  return element("main", "", header, ...sections);
}
