// What a template knows while it is compiled (`Scope`) and while it runs (`State`). Nunjucks looks for a name in
// three places, and templates can tell them apart: a variable of the generated code (`Slot`), the frames, the context.
import runtime from "nunjucks/src/runtime.js";
import type { Budget } from "./budget.ts";
import { located, type Source, unsupported } from "./refusal.ts";

// deno-lint-ignore no-explicit-any -- the parser has no types, and each kind of node has its own fields
export type Node = any;

/** Gives the template that another names, and the way to those that it names in turn. Undefined if there is none. */
export type Loader = (name: string) => { text: string; load: Loader } | undefined;

/** The library's chain of scopes. */
export interface Frame<Value = unknown> {
  parent?: Frame<Value>;
  topLevel: boolean;
  variables: Record<string, Value | undefined>;
  lookup(name: string): Value | undefined;
  set(name: string, value: Value, isOuterFirst?: boolean): void;
  push(isolatesWrites?: boolean): Frame<Value>;
}
export const Frame: new <Value = unknown>() => Frame<Value> = runtime.Frame;

export interface Run {
  budget: Budget;
  warn(message: string): void;
  compile(text: string, name?: string): Template;
}

export type Render = (context: Context, frame: Frame, load: Loader, isDropped?: boolean) => string;

export interface Template {
  render: Render;
  blocks: Map<string, Block>;
}

/** `level` is the block's place among those of its name, from the last child to the first parent. */
export type Block = (context: Context, frame: Frame, load: Loader, level: number) => string;

export interface TemplateFile {
  template: Template;
  load: Loader;
}

/** Shared by a template and those that it extends. An include or an import gets its own. */
export class Context {
  readonly vars: Map<string, unknown>;
  readonly exported = new Set<string>();
  readonly blocks = new Map<string, { block: Block; load: Loader }[]>();

  constructor(vars: Iterable<[string, unknown]>, file: TemplateFile) {
    this.vars = new Map(vars);
    this.addBlocks(file);
  }

  addBlocks({ template, load }: TemplateFile): void {
    for (const [name, block] of template.blocks) {
      this.blocks.set(name, [...this.blocks.get(name) ?? [], { block, load }]);
    }
  }
}

export interface Slot {
  name: string;
}

/** The variables of one call of a generated function. */
export class Locals {
  readonly own = new Map<Slot, unknown>();

  constructor(readonly outer?: Locals) {}

  holding(slot: Slot): Map<Slot, unknown> {
    if (this.own.has(slot)) return this.own;
    if (this.outer) return this.outer.holding(slot);
    throw unsupported(`using ${slot.name} outside the tag that holds its definition`, "Define it before that tag.");
  }
}

/** One run of a template's top level, or of a block. The macros that it defines share it, and swap its frame. */
export interface Routine {
  context: Context;
  frame: Frame;
  load: Loader;
  parent?: TemplateFile;
}

export interface State {
  routine: Routine;
  locals: Locals;
  /** The text of an imported template is dropped, as is a child's outside its blocks. */
  output: { text: string; isDropped?: boolean };
}

export type Evaluate = (state: State) => unknown;
export type Execute = (state: State) => void;

export interface Scope {
  run: Run;
  source: Source;
  slots: Frame<Slot>;
  /** Compiles tags. Expressions hold some (`filter`, `call`), and would otherwise import in a circle. */
  compileBody(body: Node, scope: Scope): Execute;
  /** The file's blocks that Nunjucks finds, each compiled when it is first met. */
  blocks: Map<Node, Block | undefined>;
  /** The file's calls of `super()` that Nunjucks finds. */
  superCalls: Set<Node>;
  /** The variables whose values end up in the output. */
  printed: Set<Node>;
  isInBlock?: boolean;
  /** Inside `${{ }}`. */
  isAfterDollar?: boolean;
}

/** About the bytes that a node's closures take. Nested loops are compiled many times over. */
const NODE_SIZE = 1024;

/** Compiles one node. Each run of it is a step, and a failure at either time names its line. */
export function atNode<T>(node: Node, { run, source }: Scope, compile: () => (state: State) => T): (state: State) => T {
  const guarded = <Input, Result>(work: (input: Input) => Result, input: Input): Result => {
    try {
      run.budget.step();
      return work(input);
    } catch (error) {
      throw located(error, source, node.lineno);
    }
  };
  const compiled = guarded(() => (run.budget.spend(NODE_SIZE), compile()), undefined);
  return (state) => guarded(compiled, state);
}

/** The name that a tag defines. Nunjucks pastes it into code, where others break or reach JavaScript's own. */
export function nameOf(node: Node): string {
  if (node.typename !== "Symbol") throw new Error("a plain name was expected");
  if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(node.value) || node.value in Object.prototype) {
    throw unsupported(`the name ${node.value}`, "Choose another, of letters, digits and underscores.");
  }
  return node.value;
}

export function declare(name: string, { slots }: Scope): Slot {
  const slot = { name };
  slots.set(name, slot);
  return slot;
}

/** Runs a body in a function of its own, and gives its text. */
export function textOf(body: Execute, routine: Routine, locals: Locals, isDropped = false): string {
  const output = { text: "", isDropped };
  body({ routine, locals, output });
  return output.text;
}
