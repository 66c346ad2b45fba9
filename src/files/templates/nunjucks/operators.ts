// Nunjucks writes operators into JavaScript without brackets, so JavaScript's precedence counts, not the parser's:
// `not a == b` is `(not a) == b`. We lay the operands out in a row as it does, and group them again.
import type { Budget } from "./budget.ts";
import type { Evaluate, Node } from "./state.ts";

/** An operand, or an operator as JavaScript spells it. */
type Token = Evaluate | string;

const INFIX: Record<string, string> = { Or: "||", And: "&&", Add: "+", Sub: "-", Mul: "*", Div: "/", Mod: "%" };
const PREFIX: Record<string, string> = { Not: "!", Neg: "-", Pos: "+" };
const OTHERS = ["Concat", "Compare", "Is", "FloorDiv", "Pow"];
/** From the loosest to the tightest. */
const LEVELS = [["||"], ["&&"], ["==", "!=", "===", "!=="], ["<", ">", "<=", ">="], ["+", "-"], ["*", "/", "%"]];

/** The operands are any plain data, which JavaScript converts as it does for Nunjucks. */
const OPERATIONS: Record<string, (left: number, right: number) => unknown> = {
  // deno-lint-ignore eqeqeq
  "==": (left, right) => left == right,
  // deno-lint-ignore eqeqeq
  "!=": (left, right) => left != right,
  "===": (left, right) => left === right,
  "!==": (left, right) => left !== right,
  "<": (left, right) => left < right,
  ">": (left, right) => left > right,
  "<=": (left, right) => left <= right,
  ">=": (left, right) => left >= right,
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "%": (left, right) => left % right,
  "**": (left, right) => left ** right,
};

export function isOperator({ typename }: Node): boolean {
  return typename in INFIX || typename in PREFIX || OTHERS.includes(typename);
}

export function compileOperators(
  root: Node,
  budget: Budget,
  compile: { operand(node: Node): Evaluate; test(node: Node): Evaluate },
): Evaluate {
  const layOut = (parts: (Node | Token)[], row: Token[] = []): Token[] => {
    for (const part of parts) {
      if (typeof part !== "object") row.push(part);
      else if (isOperator(part)) layOut(partsOf(part), row);
      else row.push(compile.operand(part));
    }
    return row;
  };
  const bracketed = (...parts: (Node | Token)[]) => grouped(layOut(parts), budget);
  const partsOf = (node: Node): (Node | Token)[] => {
    const { typename, left, right, target } = node;
    if (typename in INFIX) return [left, INFIX[typename], right];
    if (typename in PREFIX) {
      if (typename !== "Not" && target.typename === typename) throw new Error("a sign is written twice");
      return [PREFIX[typename], target];
    }
    if (typename === "Concat") return [left, "+", () => "", "+", right];
    if (typename === "Compare") return [node.expr, ...node.ops.flatMap(({ type, expr }: Node) => [type, expr])];
    if (typename === "Is") return [compile.test(node), "===", () => true];
    if (typename === "Pow") return [binary("**", bracketed(left), bracketed(right), budget)];
    const quotient = bracketed(left, "/", right);
    return [((state) => Math.floor(quotient(state) as number)) satisfies Evaluate];
  };
  return bracketed(root);
}

function grouped(row: Token[], budget: Budget): Evaluate {
  let at = 0;
  const unary = (): Evaluate => {
    const token = row[at++]!;
    if (typeof token !== "string") return token;
    const operand = unary();
    if (token === "!") return (state) => !operand(state);
    return binary("*", () => token === "-" ? -1 : 1, operand, budget);
  };
  const level = (depth: number): Evaluate => {
    if (depth === LEVELS.length) return unary();
    let left = level(depth + 1);
    while (LEVELS[depth]!.includes(row[at] as string)) {
      left = binary(row[at++] as string, left, level(depth + 1), budget);
    }
    return left;
  };
  return level(0);
}

function binary(operator: string, left: Evaluate, right: Evaluate, budget: Budget): Evaluate {
  if (operator === "||") return (state) => left(state) || right(state);
  if (operator === "&&") return (state) => left(state) && right(state);
  return (state) => {
    // Both come first: the right side can add to a list that is on the left.
    const [first, second] = [left(state), right(state)];
    return OPERATIONS[operator]!(budget.checked(first) as number, budget.checked(second) as number);
  };
}
