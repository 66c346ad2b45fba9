// The library's own editing refolds other scalars, so only its ranges are used.
import {
  type Alias,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  parseAllDocuments,
  type ScalarTag,
  stringify,
} from "../config/yaml_library.ts";
import { type Excess, excessInText, excessOnceExpanded } from "../config/yaml_limits.ts";
import { lineAt } from "../ui/text.ts";
import {
  addInBrackets,
  indentUnit,
  insertion,
  lineEnd,
  lineStart,
  MergeError,
  type Splice,
  syntaxError,
  tableOf,
  type Tree,
} from "./tree.ts";
import { Literal, spelledNumber, type Value } from "./value.ts";

const AS_WRITTEN: ScalarTag = {
  tag: "!as-written",
  default: true,
  identify: (value) => value instanceof Literal,
  resolve: (text) => text,
  stringify: ({ value }) => (value as Literal).text,
};

/** The key under which a collection's own tag is kept, so that it counts in a comparison. */
const TAG = "\0tag";

export function parseYamlTree(text: string): Tree {
  const refuse = (excess: Excess | undefined): void => {
    if (excess) throw new MergeError(`line ${lineAt(text, excess.offset)}: ${excess.cause}`, excess.hint);
  };
  refuse(excessInText(text));
  const documents = [...parseAllDocuments(text, { prettyErrors: false, uniqueKeys: false })];
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error) throw syntaxError("YAML", text, error.pos[0], error.message);
  if (documents.length > 1) {
    throw new MergeError("it holds several YAML documents", "Only a file with one can be merged.");
  }
  const root = documents[0]?.contents as Node | null | undefined;
  refuse(excessOnceExpanded([root]));
  const editor = new YamlEditor(text);
  if (root && root.range![0] < root.range![1]) return editor.tree(root, false);
  const at = /^\.\.\./m.exec(text)?.index ?? text.length;
  return {
    value: null,
    replace: (value) => [insertion(at, `${/[^\n]$/.test(text.slice(0, at)) ? "\n" : ""}${editor.block(value, 0)}\n`)],
  };
}

class YamlEditor {
  readonly #anchors = new Map<string, Value>();
  readonly #step: number;

  constructor(readonly text: string) {
    this.#step = Math.max(2, indentUnit(text).length);
  }

  /** `pair` is the one whose value the node is. */
  tree(node: Node, inFlow: boolean, pair?: Pair): Tree {
    const replace = (value: Value): Splice[] => this.#replace(node, value, inFlow, pair);
    const tree: Tree = { replace, ...isAlias(node) ? { value: this.#aliased(node) } : this.#parts(node) };
    if (node.anchor) this.#anchors.set(node.anchor, tree.value);
    return tree;
  }

  #aliased({ source, range }: Alias): Value {
    const anchored = this.#anchors.get(source);
    if (anchored !== undefined) return anchored;
    throw syntaxError("YAML", this.text, range![0], `*${source} refers to no anchor`);
  }

  #parts(node: Node): Omit<Tree, "replace"> {
    const { text } = this;
    const [start, end] = node.range!;
    const ownTag = node.tag?.startsWith("!") ? node.tag : undefined;
    if (isScalar(node)) {
      if (ownTag) {
        return {
          value: new Literal(
            `${ownTag} ${text.slice(start, end).includes("\n") ? JSON.stringify(node.value) : text.slice(start, end)}`,
          ),
        };
      }
      const isPlainValue = typeof node.value !== "object" || node.value === null;
      return {
        value: typeof node.value === "number"
          ? spelledNumber(text.slice(start, end), node.value)
          : isPlainValue
          ? node.value as Value
          : new Literal(text.slice(start, end)),
      };
    }
    const isFlow = !!(node as { flow?: boolean }).flow;
    const grow = (more: Value[], ranges: Array<[number, number]>, atStart: boolean, strip = 0): Splice[] => {
      const render = () => more.map((item) => this.#inline(item).slice(strip, strip ? -strip : undefined).trim());
      return addInBrackets(text, { range: [start, end], items: ranges, atStart, render });
    };
    const append = (more: Value): Splice[] => {
      const column = this.#column(start);
      return [insertion(lineEnd(text, this.#contentEnd(node)), `\n${" ".repeat(column)}${this.block(more, column)}`)];
    };
    const tagged = (parts: Omit<Tree, "replace">): Omit<Tree, "replace"> =>
      ownTag ? { value: new Map([[TAG, ownTag], ["", parts.value]]) } : parts;

    if (isSeq(node)) {
      const nodes = node.items as Node[];
      const items = nodes.map((item) => this.tree(item, isFlow));
      const extend = (more: Value[], atStart: boolean): Splice[] => {
        if (isFlow) return grow(more, nodes.map(({ range }) => [range![0], range![1]]), atStart);
        return atStart
          ? [insertion(start, `${this.block(more, this.#column(start))}\n${" ".repeat(this.#column(start))}`)]
          : append(more);
      };
      return tagged({ value: items.map(({ value }) => value), list: { items, extend } });
    }
    const pairs = isMap(node) ? node.items as Pair<Node, Node | null>[] : [];
    const children = new Map<string, Tree>();
    for (const pair of pairs) {
      const name = isScalar(pair.key) ? pair.key.source ?? "" : text.slice(pair.key.range![0], pair.key.range![1]);
      if (children.has(name)) throw syntaxError("YAML", text, pair.key.range![0], `"${name}" is set twice`);
      const afterKey = pair.key.range![1];
      children.set(
        name,
        pair.value
          ? this.tree(pair.value, isFlow, pair)
          : { value: null, replace: (value) => [insertion(afterKey, `: ${this.#inline(value)}`)] },
      );
    }
    const add = (entries: Map<string, Value>): Splice[] =>
      isFlow
        ? grow(
          [...entries].map((entry) => new Map([entry])),
          pairs.map(({ key, value }) => [key.range![0], (value ?? key).range![1]]),
          false,
          1,
        )
        : append(entries);
    return tagged({ value: tableOf(children), table: { children, add } });
  }

  #replace(node: Node, value: Value, inFlow: boolean, pair?: Pair): Splice[] {
    const { text } = this;
    const end = this.#contentEnd(node);
    const own = node.range![0];
    // A tag belongs to the old value, and stands before its range.
    const start = node.tag ? Math.max(0, text.lastIndexOf(node.tag.replace("tag:yaml.org,2002:", "!!"), own)) : own;
    const quoted =
      isScalar(node) && node.type?.startsWith("QUOTE") && typeof value === "string" && !value.includes("\n")
        ? node.type
        : undefined;
    const wasFlow = (node as { flow?: boolean; items?: unknown[] }).flow &&
      (node as { items: unknown[] }).items.length > 0;
    if (inFlow || wasFlow || quoted) {
      return [{
        start,
        end,
        text: (start === end && text[start - 1] !== " " ? " " : "") + this.#inline(value, quoted),
      }];
    }

    const key = pair?.key as Node | undefined;
    const from = key ? text.indexOf(":", key.range![1]) + 1 : start;
    const lead = key
      ? this.block(new Map([["k", value]]), this.#column(key.range![0])).slice(2)
      : this.block(value, this.#column(start));
    const isOneLine = !lead.includes("\n") && !text.slice(from, end).includes("\n");
    if (isOneLine && start < end) return [{ start, end, text: lead.trimStart() }];
    // The comment of the first line stays on it.
    const firstLine = text.slice(isOneLine || !text.slice(from, end).includes("\n") ? end : from, lineEnd(text, from));
    const comment = /(?:^|\s+)#.*/.exec(firstLine)?.[0].replace(/^#/, " #") ?? "";
    const anchor = node.anchor && key ? ` &${node.anchor}` : "";
    const gap = !key && start > 0 && !/\s/.test(text[start - 1]!) ? " " : "";
    return [{ start: from, end: lineEnd(text, end), text: gap + anchor + lead.replace(/$/m, () => comment) }];
  }

  /** Where a node's own text ends, before the comments and blank lines that follow it. */
  #contentEnd(node: Node): number {
    const last = (node as { flow?: boolean }).flow ? undefined : (node as { items?: unknown[] }).items?.at(-1);
    if (last) {
      return this.#contentEnd(isMap(node) ? ((last as Pair).value ?? (last as Pair).key) as Node : last as Node);
    }
    const [start, end] = node.range!;
    if (!isScalar(node) || !node.type?.startsWith("BLOCK")) return end;
    const source = this.text.slice(start, end);
    return start + (/^[|>]\d?\+/.test(source) ? source.replace(/\r?\n$/, "") : source.trimEnd()).length;
  }

  #column(offset: number): number {
    return offset - lineStart(this.text, offset);
  }

  /** Without the first line's indentation, and without a last line ending. */
  block(value: Value, column: number): string {
    return this.#written(value, {}).replace(/\n$/, "").replace(/\n(?=.)/g, `\n${" ".repeat(column)}`);
  }

  #inline(value: Value, quotes?: string): string {
    const options = {
      collectionStyle: "flow",
      flowCollectionPadding: false,
      blockQuote: false,
      doubleQuotedMinMultiLineLength: Infinity,
    };
    const style = JSON.stringify(value, (_, item) => item instanceof Map ? [...item] : item).includes("\\n")
      ? "QUOTE_DOUBLE"
      : quotes;
    return this.#written([value], { ...options, ...style && { defaultStringType: style, defaultKeyType: "PLAIN" } })
      .trim().slice(1, -1).trim();
  }

  /** Text such as `yes` or `06:00` is quoted, because readers of YAML 1.1 would take it for something else. */
  #written(value: Value, options: object): string {
    // A block scalar would take in the comments and blank lines after it, unless it is of the plainest kind.
    const isPlain = (item: Value): boolean =>
      typeof item === "string"
        ? !/^\s|\s\n|\n\s*\n$|\r|\n[ \t]+$/.test(item)
        : typeof item !== "object" || !item || item instanceof Literal || [...item.values()].every(isPlain);
    const text = stringify(value, {
      indent: this.#step,
      lineWidth: 0,
      compat: "yaml-1.1",
      aliasDuplicateObjects: false,
      customTags: [AS_WRITTEN],
      blockQuote: isPlain(value),
      doubleQuotedMinMultiLineLength: Infinity,
      ...options,
    });
    if (text.includes('"\\0tag"')) {
      throw new MergeError("a tagged list or mapping cannot be merged in", "Deliver the whole file instead.");
    }
    return text;
  }
}
