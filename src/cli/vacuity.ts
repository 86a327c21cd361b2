import type { LoadedProblem } from "../api/load.js";
import type { Vacuity } from "../api/verify-types.js";
import { secondsLeft } from "./resources.js";

/** For a query that was refuted. The solver is loaded only now, once the verdict stands. */
export async function examineVacuity(query: LoadedProblem, timeout: number | undefined): Promise<Vacuity> {
  const { vacuityOf } = await import("../api/vacuity.js");
  return vacuityOf(query.inputConstraints, { timeout: secondsLeft(timeout) });
}
