import { expect } from "vitest";
import { CONFIGURATIONS, judge } from "./support/judge.js";
import { smallQueries } from "./support/queries.js";
import { fuzz } from "./support/run.js";
import { z3Verdict } from "./support/to-smt.js";

fuzz("fast and exact arithmetic give z3's verdict, with a witness or a certificate that holds", {
  cases: smallQueries,
  runs: 100,
  async holds(query, tally) {
    const expected = await z3Verdict(query);
    for (const options of CONFIGURATIONS) {
      expect((await judge(query, options)).verdict, JSON.stringify(options)).toBe(expected);
    }
    tally.add(expected);
  },
  covers(tally) {
    for (const verdict of ["sat", "unsat"]) expect(tally.of(verdict)).toBeGreaterThan(tally.of("cases") / 5);
  },
});
