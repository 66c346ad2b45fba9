// A template's tags, in order.
import nodes from "nunjucks/src/nodes.js";
import { compileExpression } from "../expressions.ts";
import { compileMacro } from "../macros.ts";
import { located, type Source, unsupported } from "../refusal.ts";
import {
  atNode,
  type Execute,
  Frame,
  Locals,
  nameOf,
  type Node,
  type Routine,
  type Run,
  type Scope,
  type Template,
  textOf,
} from "../state.ts";
import { compileBlock, compileDefinition, compileExtends, compileImport, compileInclude } from "./composition.ts";
import { compileFor } from "./loops.ts";
import { compileOutput } from "./output.ts";

/** Nunjucks puts what follows one of these into a callback, whose variables end with the tag around it. */
const CONTINUED = ["Include", "Import", "FromImport", "Extends", "Block"];

export function compileTemplate(root: Node, source: Source, run: Run): Template {
  const scope: Scope = {
    run,
    source,
    compileBody,
    slots: new Frame(),
    blocks: new Map(root.findAll(nodes.Block).map((block: Node) => [block, undefined])),
    superCalls: new Set(),
    printed: new Set(),
  };
  const body = compileBody(root, scope);
  const blocks: Template["blocks"] = new Map();
  for (const [{ name, lineno }, block] of scope.blocks) {
    if (!block || blocks.has(name.value)) {
      throw located(new Error(`the block ${name.value} is there twice`), source, lineno);
    }
    blocks.set(name.value, block);
  }
  return {
    blocks,
    render(context, frame, load, isDropped) {
      const routine: Routine = { context, frame, load };
      const text = textOf(body, routine, new Locals(), isDropped);
      const { parent } = routine;
      if (!parent) return text;
      return run.budget.nested("templates", () => parent.template.render(context, frame, parent.load, isDropped));
    },
  };
}

function compileBody(body: Node, scope: Scope): Execute {
  // An `elif` is an `if` in place of the body.
  const children: Node[] = body.children ?? [body];
  const statements = children.map((node): Execute => {
    const execute = atNode(node, scope, () => compileStatement(node, scope));
    if (!CONTINUED.includes(node.typename)) return execute;
    return (state) => {
      state.locals = new Locals(state.locals);
      execute(state);
    };
  });
  return (state) => {
    const { locals } = state;
    for (const execute of statements) execute(state);
    state.locals = locals;
  };
}

/** A body whose callbacks Nunjucks does not close, so that the code which it makes for them is not valid. */
function compileBranch(body: Node, scope: Scope): Execute {
  if (body.children.some(({ typename }: Node) => CONTINUED.includes(typename))) {
    throw unsupported(
      "an include, import or block right in a case, or in a loop's else,",
      "Nunjucks fails on it too. Use if.",
    );
  }
  return compileBody(body, scope);
}

function compileStatement(node: Node, scope: Scope): Execute {
  switch (node.typename) {
    case "Output":
      return compileOutput(node, scope);
    case "If": {
      const [condition, yes] = [compileExpression(node.cond, scope), compileBody(node.body, scope)];
      const no = node.else_ && compileBody(node.else_, scope);
      return (state) => condition(state) ? yes(state) : no?.(state);
    }
    case "Switch":
      return compileSwitch(node, scope);
    case "For":
      return compileFor(node, scope, compileBranch);
    case "Set":
      return compileSet(node, scope);
    case "Macro": {
      const [name, macro] = [nameOf(node.name), compileMacro(node, scope, compileExpression)];
      const define = compileDefinition(name, scope, !name.startsWith("_"));
      return (state) => define(state, macro(state));
    }
    case "Include":
      return compileInclude(node, scope);
    case "Import":
    case "FromImport":
      return compileImport(node, scope);
    case "Extends":
      return compileExtends(node, scope);
    case "Block":
      return compileBlock(node, scope);
  }
  throw unsupported("an asynchronous tag", "Use for or if.");
}

function compileSet(node: Node, scope: Scope): Execute {
  const names: string[] = node.targets.map(nameOf);
  const slots = names.flatMap((name) => scope.slots.lookup(name) ?? []);
  const evaluate = compileExpression(node.value ?? node.body, scope);
  return (state) => {
    const value = evaluate(state);
    const { frame, context } = state.routine;
    for (const slot of slots) state.locals.holding(slot).set(slot, value);
    for (const name of names) {
      frame.set(name, value, true);
      if (frame.topLevel) context.vars.set(name, value);
      if (frame.topLevel && !name.startsWith("_")) context.exported.add(name);
    }
  };
}

function compileSwitch(node: Node, scope: Scope): Execute {
  const subject = compileExpression(node.expr, scope);
  const cases = (node.cases as Node[]).map(({ cond, body }) => ({
    value: compileExpression(cond, scope),
    body: body.children.length > 0 ? compileBranch(body, scope) : undefined,
  }));
  const otherwise = node.default && compileBranch(node.default, scope);
  return (state) => {
    const wanted = scope.run.budget.checked(subject(state));
    const found = cases.findIndex(({ value }) => value(state) === wanted);
    // An empty case falls through to the next.
    const body = found < 0 ? undefined : cases.slice(found).find(({ body }) => body)?.body;
    (body ?? otherwise)?.(state);
  };
}
