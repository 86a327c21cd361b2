// Files as they arrive, and the one place where their bytes become text.
import { InputError } from "./input-error.js";

export interface SourceFile {
  /** Used in messages only. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface NetworkFile extends SourceFile {
  /** The network's name in a query that declares several. */
  readonly as?: string;
}

const SNIFFED_BYTES = 256;
const TAB = 9;

/** The offset of a byte near the start that no text holds, or -1. */
function firstBinaryByte(bytes: Uint8Array): number {
  return bytes.subarray(0, SNIFFED_BYTES).findIndex((byte) => byte < TAB);
}

export function looksLikeText(bytes: Uint8Array): boolean {
  return firstBinaryByte(bytes) < 0;
}

/** UTF-8 without its byte-order mark. Invalid bytes become U+FFFD, which is harmless in a comment only. */
export function decodeText(bytes: Uint8Array): string {
  const offset = firstBinaryByte(bytes);
  if (offset >= 0) {
    throw new InputError("expected UTF-8 text, got binary data (are the query and the network swapped?)", {
      place: `byte ${offset}`,
    });
  }
  return new TextDecoder().decode(bytes);
}

export function placeInText(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}
