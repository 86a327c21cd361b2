// Writes the example networks: npx tsx examples/networks/write.ts [FOLDER]
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { denseNetwork, type Layer } from "./dense.js";

/** A braking controller, from the distance to an obstacle and the speed to a force between 0 and 1. */
const BRAKE: readonly Layer[] = [
  // Two reasons to brake: the obstacle is close for this speed, or the speed is high.
  {
    weights: [
      [-0.125, 0.125],
      [-0.0625, 0.25],
    ],
    biases: [0.625, -3],
  },
  // relu(u) - relu(u - 1) clamps their sum u to [0, 1].
  {
    weights: [
      [1, 1],
      [1, 1],
    ],
    biases: [0, -1],
  },
  { weights: [[1, -1]], biases: [0] },
];

/** The same controller, with the distance's weight in the second neuron changed by 2^-12. */
const RETUNED: readonly Layer[] = [
  { ...BRAKE[0], weights: [BRAKE[0].weights[0], [-0.062255859375, 0.25]] },
  ...BRAKE.slice(1),
];

const folder = process.argv[2] ?? fileURLToPath(new URL("..", import.meta.url));
writeFileSync(join(folder, "brake.onnx"), denseNetwork(BRAKE));
writeFileSync(join(folder, "brake-retuned.onnx"), denseNetwork(RETUNED));
