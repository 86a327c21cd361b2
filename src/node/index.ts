// The package's entry under Node: the same library, with worker threads.
import { usePlatform } from "../library/public.js";
import { nodePlatform } from "./platform.js";

export * from "../index.js";

usePlatform(nodePlatform(new URL("./worker.js", import.meta.url)));
