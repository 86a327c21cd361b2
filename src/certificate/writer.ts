import { BinaryWriter } from "./binary-writer.js";
import type { ProofWriter } from "./format.js";
import { TextWriter } from "./text-writer.js";

export type { ProofWriter };

/** A listener that encodes the steps it hears. The binary form is compressed. */
export function createProofWriter(format: "binary" | "text"): ProofWriter {
  return format === "binary" ? new BinaryWriter() : new TextWriter();
}
