// The tags that bring in other text: include, import, from, extends and block.
import nodes from "nunjucks/src/nodes.js";
import { ConfigError } from "../../../../ui/errors.ts";
import { compileExpression, SUPER } from "../expressions.ts";
import { unsupported } from "../refusal.ts";
import {
  type Block,
  Context,
  declare,
  type Execute,
  Frame,
  Locals,
  nameOf,
  type Node,
  type Scope,
  type State,
  type TemplateFile,
  textOf,
} from "../state.ts";
import { SafeString } from "../values/data.ts";
import { write } from "./output.ts";

export function compileInclude(node: Node, scope: Scope): Execute {
  const open = compileOpening(node, scope);
  return (state) => {
    const file = open(state);
    const { context, frame } = state.routine;
    if (file) write(state, render(file, new Context(context.vars, file), frame.push(true), scope), scope);
  };
}

export function compileImport(node: Node, scope: Scope): Execute {
  const open = compileOpening(node, scope);
  const imports: { name?: string; define: Define }[] = node.typename === "Import"
    ? [{ define: compileDefinition(nameOf(node.target), scope) }]
    : node.names.children.map((one: Node) => {
      const [name, alias] = one.typename === "Pair" ? [one.key, one.value] : [one, one];
      return { name: nameOf(name), define: compileDefinition(nameOf(alias), scope) };
    });
  return (state) => {
    const file = open(state)!;
    const context = new Context(node.withContext ? state.routine.context.vars : [], file);
    render(file, context, node.withContext ? state.routine.frame.push() : new Frame(), scope, true);
    const exported = Object.fromEntries([...context.exported].map((name) => [name, context.vars.get(name)]));
    for (const { name, define } of imports) {
      if (name !== undefined && !context.exported.has(name)) {
        throw new ConfigError(`${name} cannot be imported`, "Define it at the top level of that template.");
      }
      define(state, name === undefined ? exported : exported[name]);
    }
  };
}

type Define = (state: State, value: unknown) => void;

/** Gives a name to a macro or an import. */
export function compileDefinition(name: string, scope: Scope, isExported = false): Define {
  const slot = declare(name, scope);
  return ({ locals, routine: { frame, context } }, value) => {
    locals.own.set(slot, value);
    if (scope.slots.parent) return frame.set(name, value);
    context.vars.set(name, value);
    if (isExported) context.exported.add(name);
  };
}

export function compileExtends(node: Node, scope: Scope): Execute {
  if (scope.isInBlock) throw unsupported("extends inside a block", "Move it to the top.");
  const open = compileOpening(node, scope);
  return (state) => {
    state.routine.context.addBlocks(state.routine.parent = open(state)!);
    state.output.isDropped = true;
  };
}

export function compileBlock(node: Node, scope: Scope): Execute {
  const name = nameOf(node.name);
  if (scope.blocks.has(node) && !scope.blocks.get(node)) scope.blocks.set(node, compileBlockBody(node, scope));
  return (state) => {
    const { context, frame, parent } = state.routine;
    // A child's blocks wait for the parent. What Nunjucks writes for them shows if a tag captures it.
    write(state, parent ? "undefined" : renderBlock(name, 0, context, frame, scope), scope);
  };
}

function compileBlockBody(node: Node, outer: Scope): Block {
  const scope: Scope = { ...outer, slots: new Frame(), isInBlock: true };
  // Nunjucks gives every `super()` to the outermost block, and renders the parent's block once, before all else.
  const calls = outer.isInBlock
    ? []
    : node.body.findAll(nodes.FunCall).filter(({ name }: Node) => name.value === "super");
  for (const call of calls) scope.superCalls.add(call);
  const slot = calls.length > 0 ? declare(SUPER, scope) : undefined;
  const body = scope.compileBody(node.body, scope);
  return (context, around, load, level) => {
    const [frame, locals] = [around.push(true), new Locals()];
    if (slot) locals.own.set(slot, new SafeString(renderBlock(node.name.value, level + 1, context, frame, scope)));
    return textOf(body, { context, frame, load }, locals);
  };
}

function renderBlock(name: string, level: number, context: Context, frame: Frame, { run }: Scope): string {
  const found = context.blocks.get(name)?.[level];
  if (!found) throw new Error(level > 0 ? `no parent has a block ${name} for super()` : `the block ${name} is unknown`);
  return run.budget.nested("macros and blocks", () => found.block(context, frame, found.load, level));
}

function compileOpening(node: Node, scope: Scope): (state: State) => TemplateFile | undefined {
  const evaluate = compileExpression(node.template, scope);
  return (state) => {
    const name = evaluate(state);
    if (typeof name !== "string") throw new Error("a template's name must be plain text");
    const found = state.routine.load(name);
    if (found) return { template: scope.run.compile(found.text, name), load: found.load };
    if (node.ignoreMissing) return undefined;
    throw new ConfigError(
      `the template ${name} does not exist`,
      "A name starts at the repo's root, or at this file's folder if it begins with ./ or ../.",
    );
  };
}

function render({ template, load }: TemplateFile, context: Context, frame: Frame, scope: Scope, isDropped = false) {
  frame.topLevel = true;
  return scope.run.budget.nested("templates", () => template.render(context, frame, load, isDropped));
}
