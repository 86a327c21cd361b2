// The script of a report file.
import { DATA_ID, type Page } from "./page.js";
import { pageView } from "./views/page.js";

const page = JSON.parse(document.getElementById(DATA_ID)?.textContent ?? "") as Page;
document.title = `${page.status}: ${page.subject}`;
document.body.prepend(pageView(page));
