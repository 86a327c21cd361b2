// Checks of the library's arguments. Plain JavaScript has no compiler to catch a misspelt `weightRadius`, and ignoring it
// would answer another question than the one that was meant.
import type { SourceFile } from "../formats/source.js";

const READING = "activations physicalUnits asReal weightRadius parameters";
const RUNNING = "timeout signal onProgress";
const PROOF = "onProof proofFormat";
const SOLVING = `${RUNNING} ${PROOF} certify arithmetic splits falsify techniques`;
const OPTIMISING = `${RUNNING} threads certify gap arithmetic techniques abstraction`;

const OPTIONS = {
  loadProblem: `${READING} signal`,
  verify: `${SOLVING} threads abstraction residual`,
  check: `${RUNNING} threads reference`,
  crosscheck: `${RUNNING} threads ${PROOF} ${READING}`,
  range: `${OPTIMISING} ${PROOF} of wholeQuery`,
  radius: `${OPTIMISING} norm winner lower upper`,
  reach: `${RUNNING} mode precision onSet`,
  loop: `${RUNNING} threads certify onProof abstraction method ranges steps`,
  exportProblem: "to signal onProgress",
  IncrementalSolver: "proofs",
  solve: `${SOLVING} assumptions`,
  hardTanh: "low high",
  step: "at low high",
} as const;

/** The choices that nothing further in would refuse. */
const CHOICES: Readonly<Record<string, readonly unknown[]>> = {
  arithmetic: ["fast", "exact"],
  splits: ["auto", "phases"],
  proofFormat: ["binary", "text"],
};

function requireFields(what: string, given: unknown, known: readonly string[]): [string, unknown][] {
  if (typeof given !== "object" || given === null) {
    throw new TypeError(`expected ${what} as { ${known.join(", ")} }, got ${given === null ? given : typeof given}`);
  }
  const fields = Object.entries(given).filter(([, value]) => value !== undefined);
  const stray = fields.find(([name]) => !known.includes(name));
  if (stray) throw new TypeError(`expected ${what} to be among ${known.join(", ")}, got "${stray[0]}"`);
  return fields;
}

/** Throws a TypeError for an option that the call does not have, and a RangeError for an unknown choice. */
export function requireOptions(call: keyof typeof OPTIONS, options: unknown = {}): void {
  for (const [name, value] of requireFields(`the options of ${call}`, options, OPTIONS[call].split(" "))) {
    const choices = CHOICES[name];
    if (choices && !choices.includes(value)) {
      throw new RangeError(`expected ${name} to be ${choices.join(" or ")}, got ${String(value)}`);
    }
  }
}

function requireFile(role: string, file: SourceFile | undefined): void {
  if (ArrayBuffer.isView(file?.bytes) && file.bytes.BYTES_PER_ELEMENT === 1) return;
  throw new TypeError(`expected the ${role} as { name, bytes }, with the file's contents in a Uint8Array`);
}

/** Throws a TypeError unless `files` has just these fields, each of the right kind. */
export function requireFiles(files: unknown, roles: readonly string[]): void {
  const given = new Map(requireFields("the files", files, roles));
  for (const role of roles) {
    const value = given.get(role);
    if (role === "readNetwork") {
      if (typeof value !== "function") throw new TypeError("expected readNetwork as a function from a path to a file");
    } else if (role === "networks") {
      if (!Array.isArray(value)) throw new TypeError("expected the networks as an array of { name, bytes }");
      for (const network of value) requireFile("network", network);
    } else if (role === "claim" && Array.isArray(value)) {
      for (const claim of value) requireFile(role, claim);
    } else requireFile(role, value as SourceFile | undefined);
  }
}

/** Throws a TypeError for a path or a text in place of a certificate's bytes. */
export function requireBytes(certificate: unknown): void {
  const source = Object(certificate);
  if (source === certificate && (Symbol.iterator in source || Symbol.asyncIterator in source)) return;
  throw new TypeError("expected the certificate as a Uint8Array, or as an iterable or async iterable of them");
}
