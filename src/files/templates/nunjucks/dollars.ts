// `${{ … }}`. To Nunjucks it is a dollar and a value, so the action turns `${{ secrets.TOKEN }}` into `$`. Where it
// gives a value, as `${{ price }}` may, we follow. Anything else is a workflow's expression, and stays as it is.
import lexer from "nunjucks/src/lexer.js";
import parser from "nunjucks/src/parser.js";
import { LocatedError, placeOf, type Source } from "./refusal.ts";
import type { Node, Run } from "./state.ts";

/** Ends the evaluation of a `${{ }}` at a name that is not defined. */
export class WorkflowExpression extends LocatedError {
  constructor() {
    super("", "");
  }
}

/** The text from the `{{` at `start` to its `}}`, if that may be a value of the template's. */
export function valueAt(text: string, start: number, { budget }: Run): string | undefined {
  const tokens = Object.assign(lexer.lex(text), { index: start });
  const trial = new parser.Parser(tokens);
  try {
    trial.nextToken();
    const node: Node = trial.parseExpression();
    trial.advanceAfterVariableEnd();
    const written = text.slice(start, tokens.index);
    // `if: ${{ false }}` is a workflow's. So is one with a tag in a string, but for the idiom `${{ '{{' }}`.
    const isConstant = node.typename === "Literal" && (node.value === null || typeof node.value === "boolean");
    return isConstant || (/.\{[{%]/s.test(written) && !/^\{\{-?\s*["']\{\{/.test(written)) ? undefined : written;
  } catch {
    return undefined;
  } finally {
    // Reading is slow, and an open quote reads to the end.
    budget.spend(16 * (tokens.index - start));
  }
}

const warned = new WeakSet<Source>();

/** Once for each template: a workflow has dozens. */
export function warnOfExpression(source: Source, line: number, run: Run): void {
  if (warned.has(source)) return;
  warned.add(source);
  run.warn(
    `${placeOf(source, line)}: \${{ … }} is left as it is, where the action would empty it or fail; ` +
      "for the same text in both, put {% raw %} and {% endraw %} around each one in this file",
  );
}
