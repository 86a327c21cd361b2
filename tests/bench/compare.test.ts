import { expect, test } from "vitest";
import { cactusText } from "../../bench/cactus.js";
import { formatComparison } from "../../bench/compare.js";

function series(name, ...runs) {
  const instance = { network: "n", property: "p", expected: "unknown", timeout: 10 };
  return { name, results: runs.map(([outcome, seconds, verdict]) => ({ ...instance, outcome, seconds, verdict })) };
}

test("unsolved and wrong instances count as their limit, except in the last column", () => {
  const table = formatComparison([
    series("ours", ["solved", 1], ["solved", 2], ["solved", 3], ["unsolved", 12]),
    series("peer", ["solved", 5], ["wrong", 1], ["unsolved", 0], ["solved", 7]),
  ]).replace(/ +/g, " ");
  expect(table).toContain("ours 3 of 4 0 16.00 s 2.50 s 1.00x 1.00x on 3\n");
  expect(table).toContain("peer 2 of 4 1 32.00 s 8.50 s 2.00x 5.00x on 1\n");
});

test("a contradiction without an expected verdict is pointed out", () => {
  const all = [series("ours", ["solved", 1, "unsat"]), series("peer", ["solved", 1, "sat"])];
  expect(formatComparison(all)).toContain("DISPUTED n p: sat by peer; unsat by ours");
});

test("the plot puts each solved instance at its rank and time", () => {
  const lines = cactusText([
    series("ours", ["solved", 1], ["solved", 0.1]),
    series("peer", ["unsolved", 1], ["solved", 10]),
  ]).split("\n");
  const rankOf = (label, mark) => lines.at(-1)[lines.find((line) => line.trim().startsWith(`${label}┤`)).indexOf(mark)];
  expect([rankOf("0.1", "o"), rankOf("1", "o"), rankOf("10", "x")]).toEqual(["1", "2", "1"]);
  expect(lines.slice(1).join("").match(/[ox]/g)).toHaveLength(3);
  expect(cactusText([series("ours", ["unsolved", 1])])).toMatch(/^Nothing was solved/);
});
