// The bundle is its own worker script.
import { nodePlatform } from "../node/platform.js";
import type { Platform } from "../parallel/link.js";
import { WORKER_ARGUMENT } from "./options.js";

export const PLATFORM: Platform = nodePlatform(__filename, [WORKER_ARGUMENT]);
