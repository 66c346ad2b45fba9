// `{{ }}` and plain text.
import { MAX_GROWTH, tooMuchText } from "../../../../config/limits.ts";
import { warnOfExpression, WorkflowExpression } from "../dollars.ts";
import { compileExpression } from "../expressions.ts";
import { placeOf } from "../refusal.ts";
import type { Evaluate, Execute, Node, Scope, State } from "../state.ts";
import { SafeString } from "../values/data.ts";
import { escaped, HTML } from "../values/filters.ts";

/** These make something of a missing value. */
const TAKE_MISSING = ["default", "d", "int", "float", "length"];

export function write({ output }: State, text: string, scope: Scope): void {
  if (output.text.length + text.length > MAX_GROWTH) throw tooMuchText();
  scope.run.budget.spend(text.length);
  output.text += text;
}

export function compileOutput({ children: [child], lineno, colno }: Node, scope: Scope): Execute {
  if (child.typename === "TemplateData") return (state) => write(state, child.value, scope);
  const written = scope.source.dollars.get(`${lineno}:${colno}`);
  const evaluate = written ? compileAfterDollar(child, written, lineno, scope) : compilePrinted(child, scope);
  let isWarned = false;
  return (state) => {
    const value = scope.run.budget.checked(evaluate(state));
    const text = String(value ?? "");
    const [special] = (isWarned || value instanceof SafeString || state.output.isDropped ? null : HTML.exec(text)) ??
      [];
    if (special) {
      isWarned = true;
      scope.run.warn(
        `${placeOf(scope.source, lineno)}: ${special} is kept, where the action would write ${escaped(special)}; ` +
          "for the same text in both, add | safe to keep it or | escape to change it",
      );
    }
    write(state, text, scope);
  };
}

function compileAfterDollar(node: Node, written: string, line: number, scope: Scope): Evaluate {
  const asWritten = () => (warnOfExpression(scope.source, line, scope.run), new SafeString(written));
  let evaluate: Evaluate;
  try {
    evaluate = compilePrinted(node, { ...scope, isAfterDollar: true });
  } catch {
    // Such as `steps.try-2nd.outcome`, where `2nd` is no name.
    const text = asWritten();
    return () => text;
  }
  return (state) => {
    try {
      return evaluate(state);
    } catch (error) {
      if (error instanceof WorkflowExpression) return asWritten();
      throw error;
    }
  };
}

/** Nunjucks prints nothing, or "undefined", for a misspelt name. We refuse that, but not a name that is only tested. */
function compilePrinted(root: Node, scope: Scope): Evaluate {
  const mark = (node: Node): void => {
    if (node.typename === "Symbol" || node.typename === "LookupVal") scope.printed.add(node);
    for (const part of [...printedParts(node), ...scope.isAfterDollar ? workflowParts(node) : []]) if (part) mark(part);
  };
  mark(root);
  return compileExpression(root, scope);
}

/** The rest of what a workflow's expression has in common with Nunjucks. The dash of `steps.a-b` reads as a minus. */
function workflowParts(node: Node): Node[] {
  if (node.typename === "Compare") return [node.expr, ...node.ops.map(({ expr }: Node) => expr)];
  if (node.typename === "Sub") return [node.left, node.right];
  if (node.typename === "LookupVal") return [node.target];
  return node.typename === "FunCall" ? [node.name?.target ?? node.name] : [];
}

function printedParts(node: Node): Node[] {
  switch (node.typename) {
    case "Add":
    case "Concat":
      return [node.left, node.right];
    case "And":
    case "Or":
      return [node.right];
    case "InlineIf":
      return [node.body, node.else_];
    case "Group":
      return node.children.slice(-1);
    case "Filter":
      return TAKE_MISSING.includes(node.name.value) ? [] : [node.args.children[0]];
    default:
      return [];
  }
}
