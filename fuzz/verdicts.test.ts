import { expect } from "vitest";
import { ACTIVATIONS, isSmooth } from "./support/activations.js";
import { CONFIGURATIONS, judge } from "./support/judge.js";
import { smallQueries } from "./support/queries.js";
import { fuzz } from "./support/run.js";
import { z3Verdict } from "./support/to-smt.js";

fuzz("fast and exact arithmetic give z3's verdict, with a witness or a certificate that holds", {
  cases: smallQueries,
  runs: 50,
  async holds(query, tally) {
    const expected = await z3Verdict(query);
    for (const options of CONFIGURATIONS) {
      expect((await judge(query, options)).verdict, JSON.stringify(options)).toBe(expected);
    }
    tally.add(expected);
    for (const { activation, pool } of query.neurons)
      for (const name of [activation?.[0], pool]) if (name) tally.add(name);
  },
  covers(tally) {
    for (const verdict of ["sat", "unsat"]) expect(tally.of(verdict)).toBeGreaterThan(tally.of("cases") / 5);
    for (const name of [...Object.keys(ACTIVATIONS).filter((name) => !isSmooth(name)), "max", "min"]) {
      expect(tally.of(name), name).toBeGreaterThan(0);
    }
  },
});
