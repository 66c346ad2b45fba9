// Values: variables, literals, lookups, calls, filters and tests.
import library from "nunjucks/src/lib.js";
import { ConfigError } from "../../../ui/errors.ts";
import { WorkflowExpression } from "./dollars.ts";
import { compileMacro } from "./macros.ts";
import { compileOperators, isOperator } from "./operators.ts";
import { unsupported } from "./refusal.ts";
import { atNode, type Evaluate, Locals, nameOf, type Node, type Scope, type State, textOf } from "./state.ts";
import { applyFilter, applyTest } from "./values/filters.ts";
import { call, globalsOf } from "./values/functions.ts";
import { callMethod, growable, memberOf } from "./values/members.ts";

/** The slot of a block's `super()`. No variable can have this name. */
export const SUPER = "super()";

export function compileExpression(node: Node, scope: Scope): Evaluate {
  if (!node) throw new Error("a value is missing");
  return atNode(node, scope, () => {
    const evaluate = scope.superCalls.has(node) ? compileSuper(scope) : compileValue(node, scope);
    if (!scope.printed.has(node)) return evaluate;
    return (state) => {
      const value = evaluate(state);
      if (value !== undefined) return value;
      if (scope.isAfterDollar) throw new WorkflowExpression();
      if (state.output.isDropped) return value;
      throw new ConfigError(
        `${pathOf(node)} is not defined`,
        'Define it under template, or add | default("") to print nothing.',
      );
    };
  });
}

function compileValue(node: Node, scope: Scope): Evaluate {
  const { budget } = scope.run;
  const compile = (child: Node) => compileExpression(child, scope);
  if (isOperator(node)) {
    return compileOperators(node, budget, {
      operand: compile,
      test: (is) => compileTest(is, scope),
    });
  }
  switch (node.typename) {
    case "Literal":
      return () => node.value;
    case "Symbol":
      return compileSymbol(node, scope);
    case "Group": {
      if (node.children.length === 0) throw new Error("there is nothing between the brackets");
      const items = compileList(node.children, scope);
      return (state) => items(state).at(-1);
    }
    case "Array": {
      const items = compileList(node.children, scope);
      return (state) => growable(items(state));
    }
    case "Dict":
    case "KeywordArgs": {
      const pairs: [string, Evaluate][] = node.children.map(({ key, value }: Node) => [keyOf(key), compile(value)]);
      if (node.typename === "KeywordArgs") pairs.push(["__keywords", () => true]);
      return (state) => Object.fromEntries(pairs.map(([key, value]) => [key, value(state)]));
    }
    case "InlineIf": {
      const [condition, yes, no] = [
        compile(node.cond),
        compile(node.body),
        node.else_ ? compile(node.else_) : () => "",
      ];
      return (state) => condition(state) ? yes(state) : no(state);
    }
    case "In": {
      const operands = compileList([node.left, node.right], scope);
      return (state) => {
        const [item, whole] = budget.checked(operands(state));
        budget.search(whole, item);
        return library.inOperator(item, whole);
      };
    }
    case "LookupVal": {
      const [target, key] = [compile(node.target), compile(node.val)];
      return (state) => memberOf(target(state), String(budget.checked(key(state))));
    }
    case "Filter": {
      if (/["\\]/.test(node.name.value)) throw new Error(`${node.name.value} is no name`);
      const args = compileList(node.args.children, scope);
      return (state) => applyFilter(node.name.value, args(state), budget);
    }
    case "FunCall":
      return compileCall(node, scope);
    case "Caller":
      return compileMacro(node, scope, compileExpression);
    case "Capture": {
      const body = scope.compileBody(node.body, scope);
      return ({ routine, locals }) => textOf(body, routine, new Locals(locals));
    }
  }
  throw unsupported(node.typename);
}

function compileList(nodes: Node[], scope: Scope): (state: State) => unknown[] {
  const items = nodes.map((node) => compileExpression(node, scope));
  return (state) => items.map((item) => item(state));
}

function compileSymbol(node: Node, scope: Scope): Evaluate {
  const name = nameOf(node);
  const slot = scope.slots.lookup(name);
  if (slot) return ({ locals }) => locals.holding(slot).get(slot);
  const globals = globalsOf(scope.run.budget);
  return ({ routine: { frame, context } }) => {
    const value = frame.lookup(name);
    return value !== undefined ? value : (context.vars.has(name) ? context.vars : globals).get(name);
  };
}

function compileSuper(scope: Scope): Evaluate {
  const slot = scope.slots.lookup(SUPER);
  if (!slot) {
    throw unsupported("super() in a macro or a nested block", "Remove it: Nunjucks prints nothing for it there.");
  }
  return ({ locals }) => locals.holding(slot).get(slot);
}

function compileCall({ name: callee, args: { children } }: Node, scope: Scope): Evaluate {
  const { budget } = scope.run;
  const [path, args] = [pathOf(callee), compileList(children, scope)];
  // Nunjucks pastes this into a string of its code, and escapes only quotes.
  const breaking = callee.target?.value instanceof RegExp ? /\\["ux]/ : /[\\\n\r]|\bnull\b/;
  if (breaking.test(path)) throw unsupported(`calling ${JSON.stringify(path)}`, "Set a variable to it first.");
  if (callee.typename !== "LookupVal") {
    const target = compileExpression(callee, scope);
    return (state) => call(target(state), path, args(state));
  }
  const [target, key] = [compileExpression(callee.target, scope), compileExpression(callee.val, scope)];
  return (state) => callMethod(target(state), String(budget.checked(key(state))), path, args(state), budget);
}

function compileTest({ left, right }: Node, scope: Scope): Evaluate {
  const [name, more = []] = right.typename === "FunCall" ? [right.name, right.args.children] : [right];
  // Nunjucks joins a test's arguments without a comma, and reads any other node here as `undefined`.
  if (!["Symbol", "Literal"].includes(name.typename) || !/^\w+$/.test(name.value) || more.length > 1) {
    throw unsupported("this form of test", "Put brackets around it, as in (a is defined) or (a is gt(1)).");
  }
  const args = compileList([left, ...more], scope);
  return (state) => applyTest(String(name.value), args(state), scope.run.budget);
}

function keyOf({ typename, value }: Node): string {
  if (!["Symbol", "Literal"].includes(typename) || typeof value !== "string") throw new Error("a key must be text");
  if (value === "__proto__") throw unsupported("the key __proto__");
  return value;
}

/** A variable or a call, much as it was written. */
function pathOf(node: Node): string {
  if (node?.typename === "FunCall") return `${pathOf(node.name)}()`;
  if (node?.typename !== "LookupVal") return node && "value" in node ? String(node.value) : "(…)";
  const isName = node.val?.typename === "Literal" && typeof node.val.value === "string";
  return pathOf(node.target) + (isName ? `.${node.val.value}` : `[${pathOf(node.val)}]`);
}
