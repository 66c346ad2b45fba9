// Nunjucks compiles a template to JavaScript, which can then run anything. We take its parser and its filters, and
// turn each node into a closure that does what the generated code would do. What we cannot match is refused.
import type { Warn } from "../../ui/errors.ts";
import { Budget } from "./nunjucks/budget.ts";
import { parse } from "./nunjucks/parse.ts";
import { located, type Source } from "./nunjucks/refusal.ts";
import { Context, Frame, type Loader, type Run, type Template } from "./nunjucks/state.ts";
import { compileTemplate } from "./nunjucks/tags/statements.ts";

export type { Loader };

/**
 * Renders as repo-file-sync-action does, but escapes no HTML and leaves a workflow's `${{ }}` alone. `warn` hears of
 * each place where the action's text would differ.
 */
export function fillNunjucks(
  text: string,
  vars: Record<string, unknown>,
  load: Loader,
  warn: Warn = () => {},
): string {
  // Most files of a folder have no tags. A stray `#}` is an error in Nunjucks.
  if (!/\{[{%#]|#\}/.test(text)) return text;
  const compiled = new Map<string, Template>();
  const run: Run = {
    budget: new Budget(),
    warn,
    compile: (text, name) => compiled.getOrInsertComputed(text, () => compile({ text, name, dollars: new Map() }, run)),
  };
  const template = run.compile(text);
  const frame = Object.assign(new Frame(), { topLevel: true });
  // Other files get the same values, and the library changes a map that it takes for a macro's named arguments.
  return template.render(new Context(Object.entries(structuredClone(vars)), { template, load }), frame, load);
}

function compile(source: Source, run: Run): Template {
  try {
    return compileTemplate(parse(source, run), source, run);
  } catch (error) {
    throw located(error, source, 0);
  }
}
