// From files to a problem. This is where a file's format is chosen.
import type { Work } from "../problem/work.js";
import { within } from "./input-error.js";
import type { Network } from "./network.js";
import { readOnnx } from "./onnx/graph.js";
import type { BoundQuery, Query } from "./query.js";
import { decodeText, type NetworkFile, type SourceFile } from "./source.js";
import { parseScript } from "./vnnlib/expressions.js";
import { readQueryV1 } from "./vnnlib/query-v1.js";

export interface ProblemFiles {
  readonly query: SourceFile;
  readonly networks: readonly NetworkFile[];
}

function* readQuery(file: SourceFile): Work<Query> {
  return yield* readQueryV1(yield* parseScript(decodeText(file.bytes)));
}

export function* readProblem(files: ProblemFiles): Work<BoundQuery> {
  const origin = { file: files.query.name };
  const query = yield* within(origin, readQuery(files.query));
  const networks: Network[] = [];
  for (const file of files.networks) networks.push(yield* readOnnx(file));
  return yield* within(origin, query.bind(networks));
}
