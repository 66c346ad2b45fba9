// Nunjucks compiles a template to JavaScript, which can then run anything. Only its parser is used here.
import parser from "nunjucks/src/parser.js";
import { MAX_GROWTH } from "../../config/limits.ts";
import { ConfigError, explain } from "../../ui/errors.ts";
import { COMPARISONS, FILTERS, own } from "./nunjucks_filters.ts";

// deno-lint-ignore no-explicit-any -- the parser has no types, and each kind of node has its own fields
type Node = any;
type Scope = Record<string, unknown>;
/** Gives the template that another names, and the way to those that it names in turn. */
export type Loader = (name: string) => { text: string; load: Loader };

const MAX_STEPS = 1_000_000;
/** Over all of a run's steps, each of which counts the text that it handles. */
const MAX_WORK = 32 * MAX_GROWTH;
const MAX_NESTED_FILES = 16;
// Stands for the `${{` of an Actions expression while the template is parsed.
const ACTIONS = "\0";

export function fillNunjucks(text: string, vars: Scope, load: Loader): string {
  try {
    return new Run().file(text, Object.assign(Object.create(null), vars), load, new Map(), 0).replaceAll(
      ACTIONS,
      () => "${{",
    );
  } catch (error) {
    throw error instanceof ConfigError
      ? error
      : new ConfigError(`the template cannot be read: ${explain(error).message}`, "Check its tags.");
  }
}

interface Place {
  scope: Scope;
  load: Loader;
  depth: number;
  /** Each block's bodies, from the last child to the first parent. */
  blocks: Map<string, Node[]>;
  parentBlock?: () => string;
}

class Run {
  #steps = 0;
  #work = 0;
  /** A list may hold another many times over, and is far longer written out than it is in memory. */
  readonly #lengths = new WeakMap<object, number>();
  readonly #parsed = new Map<string, Node>();

  file(text: string, scope: Scope, load: Loader, blocks: Place["blocks"], depth: number): string {
    if (depth > MAX_NESTED_FILES) {
      throw new ConfigError(
        `templates are nested more than ${MAX_NESTED_FILES} deep`,
        "Check that none names itself.",
      );
    }
    if (!this.#parsed.has(text)) {
      const options = { trimBlocks: true, lstripBlocks: true };
      this.#parsed.set(text, parser.parse(text.replace(/\$\{\{(?!\s*["']\{\{)/g, ACTIONS), [], options));
    }
    const root = this.#parsed.get(text);
    const place = { scope, load, blocks, depth };
    const collect = (node: Node): void => {
      this.#steps++;
      if (node.typename === "Block") blocks.set(node.name.value, [...blocks.get(node.name.value) ?? [], node.body]);
      for (const child of node.children ?? [node.body, node.else_].filter(Boolean)) collect(child);
    };
    collect(root);
    const parent = root.children.find(({ typename }: Node) => typename === "Extends");
    if (!parent) return this.#text(root, place);
    for (const node of root.children) if (node.typename === "Set") this.#text(node, place);
    const next = load(String(this.#value(parent.template, place)));
    return this.file(next.text, scope, next.load, blocks, depth + 1);
  }

  #text(node: Node, place: Place): string {
    const value = node ? this.#value(node, place) : "";
    if (value === undefined) {
      throw fault(node, `${node.value ?? node.val?.value ?? "a value"} is not defined`, "Define it under template.");
    }
    return String(value ?? "");
  }

  #value(node: Node, place: Place): unknown {
    const value = this.#evaluate(node, place);
    const length = this.#lengthOf(value);
    if (++this.#steps > MAX_STEPS || length > MAX_GROWTH || (this.#work += length) > MAX_WORK) {
      throw fault(node, "the template makes too much", "Simplify it.");
    }
    return value;
  }

  #lengthOf(value: unknown): number {
    if (typeof value !== "object" || value === null) return String(value).length;
    if (!this.#lengths.has(value)) {
      this.#lengths.set(value, Object.values(value).reduce((sum: number, item) => sum + 1 + this.#lengthOf(item), 0));
    }
    return this.#lengths.get(value)!;
  }

  #evaluate(node: Node, place: Place): unknown {
    const of = (child: Node): unknown => this.#value(child, place);
    const { scope } = place;
    switch (node.typename) {
      case "Root":
      case "NodeList":
      case "Output":
        return node.children.map((child: Node) => this.#text(child, place)).join("");
      case "TemplateData":
      case "Literal":
        return node.value;
      case "Symbol":
        return scope[node.value];
      case "LookupVal":
        return own(of(node.target), of(node.val));
      case "Group":
        return node.children.map(of).at(-1);
      case "Array":
        return node.children.map(of);
      case "If":
      case "InlineIf":
        return this.#text(of(node.cond) ? node.body : node.else_, place);
      case "Not":
        return !of(node.target);
      case "And":
        return of(node.left) && of(node.right);
      case "Or":
        return of(node.left) || of(node.right);
      case "Concat":
        return this.#text(node.left, place) + this.#text(node.right, place);
      case "Add":
        return (of(node.left) as number) + (of(node.right) as number);
      case "Compare":
        return node.ops.reduce(
          (left: number, { type, expr }: Node) => COMPARISONS[type]!(left, of(expr) as number),
          of(node.expr),
        );
      case "In": {
        const [item, whole] = [of(node.left), of(node.right)];
        return typeof whole === "string" || Array.isArray(whole)
          ? whole.includes(item as string)
          : own(whole, item) !== undefined;
      }
      case "Set":
        scope[node.targets[0].value] = node.value ? of(node.value) : this.#text(node.body.body, place);
        return "";
      case "For":
        return this.#loop(node, of(node.arr), place);
      case "Block":
        return this.#block(place.blocks.get(node.name.value)!, place);
      case "Include": {
        const next = place.load(String(of(node.template)));
        return this.file(next.text, Object.create(scope), next.load, new Map(), place.depth + 1);
      }
    }
    const name = node.name?.value;
    if (node.typename === "Is" && /^(un)?defined$/.test(node.right.value)) {
      return (of(node.left) === undefined) === (node.right.value === "undefined");
    }
    if (node.typename === "FunCall" && name === "super" && place.parentBlock) return place.parentBlock();
    if (node.typename !== "Filter" || !Object.hasOwn(FILTERS, name)) {
      throw fault(
        node,
        `${node.typename === "Filter" ? `the filter ${name}` : node.typename} is not supported`,
        "Templates cannot call functions or macros.",
      );
    }
    const [value, ...args] = node.args.children.map(of);
    return value === undefined && name !== "default" ? undefined : FILTERS[name]!(value, ...args);
  }

  #block([body, ...parents]: Node[], place: Place): string {
    return this.#text(body, {
      ...place,
      parentBlock: parents.length > 0 ? () => this.#block(parents, place) : undefined,
    });
  }

  #loop(node: Node, whole: unknown, place: Place): string {
    const items: unknown[] = Array.isArray(whole) ? whole : Object.entries(whole ?? {});
    if (items.length === 0) return this.#text(node.else_, place);
    return items.map((item, index) => {
      const scope = Object.create(place.scope);
      if (node.name.children) node.name.children.forEach(({ value }: Node, at: number) => scope[value] = own(item, at));
      else scope[node.name.value] = item;
      scope.loop = {
        index: index + 1,
        index0: index,
        first: index === 0,
        last: index === items.length - 1,
        length: items.length,
      };
      return this.#text(node.body, { ...place, scope });
    }).join("");
  }
}

function fault(node: Node, cause: string, hint: string): ConfigError {
  return new ConfigError(`line ${node.lineno + 1}: ${cause}`, hint);
}
