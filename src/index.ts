export { type Bounds, ProblemBuilder } from "./api/builder.js";
export { and, type Condition, not, or } from "./api/condition.js";
export { type Evaluation, evaluate } from "./api/evaluate.js";
export type { Problem } from "./api/opaque.js";
export type { Term } from "./api/term.js";
export type { Numeric } from "./numbers/numeric.js";
