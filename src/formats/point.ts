// One input of a network: a JSON array, comma-separated numbers or a NumPy array, told apart by content.
import { parseRational } from "../numbers/decimal.js";
import type { Rational } from "../numbers/rational.js";
import { InputError, quote } from "./input-error.js";
import { looksLikeNpy, readNpy } from "./npy.js";
import { decodeText, looksLikeText, placeInText, type SourceFile } from "./source.js";

/** JSON.parse only vouches for the syntax, since it would round the decimals. */
function requireJsonArray(text: string): void {
  if (text.trimStart().startsWith("{")) throw new InputError("expected a JSON array of numbers, got an object");
  try {
    JSON.parse(text);
  } catch (error) {
    throw new InputError(`expected a JSON array of numbers: ${(error as Error).message.replace(/\s+/g, " ")}`);
  }
}

function readText(text: string): Rational[] {
  if (/^\s*[[{]/.test(text)) requireJsonArray(text);
  return Array.from(text.matchAll(/[^\s,[\]]+/g), ({ 0: word, index }) => {
    const fault = (reason: string): InputError => new InputError(reason, { place: placeInText(text, index) });
    try {
      const value = parseRational(word.replace(/^"(.*)"$/, "$1"));
      if (value) return value;
    } catch (error) {
      throw error instanceof RangeError ? fault(error.message) : error;
    }
    throw fault(`expected a number, got ${quote(word)}`);
  });
}

/** Exactly `count` values, in row-major order. */
export function readPoint({ name, bytes }: SourceFile, count: number): Rational[] {
  try {
    if (!looksLikeNpy(bytes) && !looksLikeText(bytes)) throw new InputError("expected JSON, CSV or a .npy file");
    const values = looksLikeNpy(bytes) ? readNpy(bytes) : readText(decodeText(bytes));
    if (values.length !== count) throw new InputError(`the network has ${count} inputs, got ${values.length} numbers`);
    return values;
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.reason, { file: name, place: error.place }) : error;
  }
}
