// The system files of the closed-loop case studies. Each takes the path of the folder with the networks.
import { join } from "node:path";

const NINE = [1, 2, 3, 4, 5, 6, 7, 8, 9];

/** The last case takes the rest. */
const casesOf = (name: string, valueAt: (index: number) => string): object[] =>
  NINE.map((index) => ({ ...(index < 9 ? { when: `${name} == ${index}` } : {}), value: valueAt(index) }));

/** The pilot's accelerations for each advisory, and the climb rates that already comply with it. */
const ADVISORIES: readonly (readonly [name: string, accelerations: readonly string[], complies?: string])[] = [
  ["COC", ["-g/8", "0", "g/8"]],
  ["DNC", ["-g/3", "-7*g/24", "-g/4"], "v <= 0"],
  ["DND", ["g/4", "7*g/24", "g/3"], "v >= 0"],
  ["DES1500", ["-g/3", "-7*g/24", "-g/4"], "v <= -1500"],
  ["CL1500", ["g/4", "7*g/24", "g/3"], "v >= 1500"],
  ["SDES1500", ["-g/3"], "v <= -1500"],
  ["SCL1500", ["g/3"], "v >= 1500"],
  ["SDES2500", ["-g/3"], "v <= -2500"],
  ["SCL2500", ["g/3"], "v >= 2500"],
];

export function verticalCas(folder: string, climbRate: string): object {
  const next = { h: "h - v - a/2", v: "v + a", tau: "tau - 1", adv: "advice" };
  return {
    version: 1,
    steps: 10,
    constants: { g: "32.2" },
    state: { h: [-133, -129], v: climbRate, tau: 25, adv: 1 },
    networks: Object.fromEntries(
      NINE.map((index) => [`net${index}`, join(folder, "verticalcas", `vcas_${index}.onnx`)]),
    ),
    controls: {
      input: "[h / 16000, v / 5000, (tau - 20) / 40]",
      scores: casesOf("adv", (index) => `net${index}(input)`),
      advice: { argmax: "scores", ties: "first", values: NINE },
    },
    transitions: ADVISORIES.flatMap(([name, a, complies], index) => {
      const issued = `advice == ${index + 1}`;
      if (!complies) return [{ name, when: issued, choose: { a }, next }];
      return [
        { name, when: `${issued} and not ${complies}`, choose: { a }, next },
        { name: `${name} complied with`, when: `${issued} and ${complies}`, choose: { a: ["0"] }, next },
      ];
    }),
    property: "AX[steps] (h > 100 or h < -100)",
  };
}

export const NO_HOLE = "(cell != 3 and cell != 7)";

/** Actions 0 to 3 are left, down, right and up. `controls` must define `action`. */
export function lake(controls: object, property: string, networks: object = {}): object {
  const directions = [
    ["left", -1, [1, 4, 7]],
    ["down", 3, [7, 8, 9]],
    ["right", 1, [3, 6, 9]],
    ["up", -3, [1, 2, 3]],
  ] as const;
  const transitions = directions.flatMap(([name, shift, walls], direction) => {
    const mayGo = `action != ${(direction + 2) % 4}`;
    const atWall = `(${walls.map((cell) => `cell == ${cell}`).join(" or ")})`;
    return [
      { name, when: `${mayGo} and not ${atWall}`, next: { cell: `cell + ${shift}` } },
      { name: `${name}, into the wall`, when: `${mayGo} and ${atWall}`, next: {} },
    ];
  });
  return { version: 1, steps: 10, state: { cell: 1 }, networks, controls, transitions, property };
}

export function frozenLake(folder: string, property: string): object {
  const input = casesOf("cell", (cell) => `[${NINE.map((index) => Number(index === cell))}]`);
  return lake({ input, action: { argmax: "agent(input)", ties: "first" } }, property, {
    agent: join(folder, "frozenlake", "agent.onnx"),
  });
}

export function tora(folder: string): object {
  return {
    version: 1,
    steps: 4,
    state: { x1: [0.6, 0.7], x2: [-0.7, -0.6], x3: [-0.4, -0.3], x4: [0.5, 0.6] },
    networks: { f: join(folder, "tora", "controller.onnx") },
    controls: { u: "f(x1, x2, x3, x4) - 10" },
    transitions: [{ next: { x1: "x2", x2: "-x1 + x3", x3: "x4", x4: "u" } }],
    property: `AG (${[1, 2, 3, 4].map((index) => `-2 <= x${index} <= 2`).join(" and ")})`,
  };
}

export function doubleIntegrator(folder: string, property: string): object {
  return {
    version: 1,
    steps: 5,
    state: { x1: [2.5, 3], x2: [-0.25, 0.25] },
    networks: { f: join(folder, "double_integrator", "controller.onnx") },
    controls: { u: "clamp(f(x1, x2), -1, 1)" },
    transitions: [{ next: { x1: "x1 + x2 + u/2", x2: "x2 + u" } }],
    property,
  };
}
