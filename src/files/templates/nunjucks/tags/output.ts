// `{{ }}` and plain text.
import { MAX_GROWTH, tooMuchText } from "../../../../config/limits.ts";
import { compileExpression } from "../expressions.ts";
import { placeOf } from "../refusal.ts";
import type { Execute, Node, Scope, State } from "../state.ts";
import { SafeString } from "../values/data.ts";
import { escaped } from "../values/filters.ts";

/** These make something of a missing value. */
const TAKE_MISSING = ["default", "d", "int", "float", "length"];

export function write({ output }: State, text: string, scope: Scope): void {
  if (output.text.length + text.length > MAX_GROWTH) throw tooMuchText();
  scope.run.budget.spend(text.length);
  output.text += text;
}

export function compileOutput({ children: [child], lineno }: Node, scope: Scope): Execute {
  if (child.typename === "TemplateData") return (state) => write(state, child.value, scope);
  markPrinted(child, scope.printed);
  const evaluate = compileExpression(child, scope);
  let isWarned = false;
  return (state) => {
    const value = scope.run.budget.checked(evaluate(state));
    const plain = String(value ?? "");
    const text = value instanceof SafeString ? plain : escaped(plain);
    if (text !== plain && !isWarned && !state.output.isDropped) {
      isWarned = true;
      const [character] = /[&"'<>]/.exec(plain)!;
      scope.run.warn(
        `${placeOf(scope.source, lineno)}: ${character} is written as ${escaped(character)}, as the action does; ` +
          "add | safe to keep it, or | escape if that is meant",
      );
    }
    write(state, text, scope);
  };
}

/** Nunjucks prints nothing, or "undefined", for a misspelt name. We refuse that, but not a name that is only tested. */
function markPrinted(node: Node, printed: Set<Node>): void {
  if (node.typename === "Symbol" || node.typename === "LookupVal") printed.add(node);
  for (const part of printedParts(node)) if (part) markPrinted(part, printed);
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
