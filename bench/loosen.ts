// Variants of an unsatisfiable query that are likely to be satisfiable.

/** The top-level lists of a VNN-LIB text, without comments. */
function topLevelForms(text: string): string[] {
  const code = text.replace(/;.*/g, "");
  const forms: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: bracket, index } of code.matchAll(/[()]/g)) {
    if (bracket === "(" && depth++ === 0) start = index;
    if (bracket === ")" && --depth === 0) forms.push(code.slice(start, index + 1));
  }
  return forms;
}

function loosenVnnlib(text: string): string[] {
  const outputNames = [...text.matchAll(/\(\s*declare-output\s+(\w+)/g)].map((match) => match[1]);
  const mentionsOutput = new RegExp(`\\b(${outputNames.join("|") || "Y_\\w+"})\\b`);
  const declarations: string[] = [];
  const onInputs: string[] = [];
  const onOutputs: string[] = [];
  for (const form of topLevelForms(text)) {
    const body = /^\(\s*assert\b(.*)\)$/s.exec(form)?.[1];
    if (body === undefined) declarations.push(form);
    else (mentionsOutput.test(body) ? onOutputs : onInputs).push(body);
  }
  const negations = onOutputs.map((body) => `(not ${body})`);
  const variants = [[...onInputs, ...negations], [...onInputs, `(or ${negations.join(" ")})`], onInputs, ["true"]];
  return variants.map((bodies) => [...declarations, ...bodies.map((body) => `(assert ${body})`), ""].join("\n"));
}

/** Marabou's properties have one constraint a line, and call the outputs y0, y1 and so on. */
function loosenLines(text: string): string[] {
  return [text.replace(/^.*y\d.*$/gm, "")];
}

/**
 * The closest variants come first. Negating the output constraints keeps the problem's variables, so that a foreign
 * certificate must fail on its reasoning and not on a missing name.
 */
export function loosen(text: string): string[] {
  return /\(\s*assert\b/.test(text) ? loosenVnnlib(text) : loosenLines(text);
}
