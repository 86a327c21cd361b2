// Reads the files that a command names.
import { closeSync, openSync, readFileSync, readSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import type { NetworkFile, SourceFile } from "../api/load.js";
import { quote } from "../formats/input-error.js";
import { CommandError, withFile } from "./exit.js";

export interface NetworkPath {
  readonly path: string;
  /** The name under which the query declares the network. */
  readonly as?: string;
}

export function readSource(path: string): SourceFile {
  return { name: path, bytes: withFile(path, "read", () => readFileSync(path)) };
}

/** Whether a file opens as a JSON object, which no query does. A pipe cannot be read twice, so it is never one. */
export function isSystemFile(path: string): boolean {
  return withFile(path, "read", () => {
    if (!statSync(path).isFile()) return false;
    const start = Buffer.alloc(256);
    const descriptor = openSync(path, "r");
    readSync(descriptor, start);
    closeSync(descriptor);
    return start.toString().trimStart().startsWith("{");
  });
}

function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return !isAbsolute(route) && route.split(sep)[0] !== "..";
}

/** A model chooses these paths, so they must not lead out of its folder, not even through a symbolic link. */
function locateExternal(model: string, location: string): string {
  const refusal = (cause: string): CommandError =>
    new CommandError(`${model}: the external data ${quote(location)} ${cause}`);
  const folder = realpathSync(dirname(model));
  const named = resolve(folder, location);
  if (isAbsolute(location) || !isInside(folder, named)) throw refusal("lies outside the model's folder");
  const path = realpathSync(named);
  if (!isInside(folder, path)) throw refusal("links outside the model's folder");
  if (!statSync(path).isFile()) throw refusal("is not a regular file");
  return path;
}

/** `onExternal` hears of each further file that the model makes the command read. */
export function readNetworkFile(path: string, onExternal?: (path: string) => void): NetworkFile {
  const readExternal = (location: string): Uint8Array =>
    withFile(`${path}: the external data ${quote(location)}`, "read", () => {
      const external = locateExternal(path, location);
      onExternal?.(external);
      return readFileSync(external);
    });
  return { ...readSource(path), readExternal };
}
