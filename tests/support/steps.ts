// Tells a listener a step that has been read.
const FIELDS = {
  define: (step) => [step],
  activate: (step) => [step],
  assume: (step) => [step.literal],
  slopes: (step) => [step.variable, step.lower, step.upper],
  derive: ({ literal, hints }) => [literal.variable, literal.upper, literal.value, literal.strict, hints],
  conflict: (step) => [step.hints],
  propagate: (step) => [step.clause],
  close: () => [],
  retract: (step) => [step.depth],
  lemma: (step) => [step.literals, step.hints],
  resolve: (step) => [step.literals, step.clauses],
  forget: (step) => [step.clauses],
  witness: (step) => [step.values],
  part: (step) => [step.part],
  export: (step) => [step.clause],
  import: (step) => [step.literals],
};

export function writeStep(listener, step): void {
  listener[step.rule === "activate" ? "define" : step.rule](...FIELDS[step.rule](step));
}
