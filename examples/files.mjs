// Verifies ONNX and VNN-LIB files from code.
import { readFile } from "node:fs/promises";
import { loadProblem, verify } from "certiplex";

async function source(name) {
  return { name, bytes: await readFile(new URL(name, import.meta.url)) };
}

const network = await source("brake.onnx");
for (const name of ["brakes-when-close.vnnlib", "coasts-when-far.vnnlib"]) {
  const { problem, formatWitness } = await loadProblem({ query: await source(name), networks: [network] });
  const { verdict, witness } = await verify(problem, { certify: true, timeout: 60 });
  console.log(`${name}: ${verdict}`);
  if (witness) console.log(formatWitness(witness));
}
