// The library's own editing refolds other scalars, so only its ranges and tokens are used.
import { isMap, isSeq, type Node } from "../../config/yaml_library.ts";
import { lineAt } from "../../ui/text.ts";
import { addInBrackets, insertion, lineStart, MergeError, type Splice, type Tree } from "../tree.ts";
import { notations, type Table, type Value } from "../value.ts";
import { type Collection, type Entry, isBlock, lastOf, Layout, tokenOf } from "./layout.ts";
import { parseRoots, YamlReader } from "./reader.ts";
import { replacement, type Slot } from "./replacement.ts";
import { inlineText } from "./writer.ts";

const BY_HAND = "Make this change by hand.";

export function parseYamlTree(text: string): Tree {
  const [root, second] = parseRoots(text).filter((one) => one !== undefined);
  if (second) throw new MergeError("it holds several YAML documents", "Only a file with one can be merged.");
  const editor = new YamlEditor(text);
  return root ? editor.root(root) : editor.empty();
}

class YamlEditor {
  readonly #reader: YamlReader;
  readonly #layout: Layout;

  constructor(readonly text: string) {
    this.#reader = new YamlReader(text);
    this.#layout = new Layout(text);
  }

  empty(): Tree {
    const at = /^\.\.\.(?!\S)/m.exec(this.text)?.index ?? this.text.length;
    const gap = at > 0 && this.text[at - 1] !== "\n" ? "\n" : "";
    return { value: null, replace: (value) => [insertion(at, `${gap}${this.#layout.block(value, 0)}\n`)] };
  }

  root(node: Node): Tree {
    this.#reader.read(node);
    return { ...this.#tree(node), sideEffect: (splices) => this.#aliasEffect(splices) };
  }

  #aliasEffect(splices: Splice[]): MergeError | undefined {
    for (const [node, { source, range }] of this.#reader.shared) {
      const last = isBlock(node) ? this.#layout.after(node, node.items.at(-1)) : node.range![1];
      if (!splices.some(({ start, end }) => start <= last && end >= node.range![0])) continue;
      const line = lineAt(this.text, range![0]);
      return new MergeError(`the merge would change other values too: line ${line} has the alias *${source}`, BY_HAND);
    }
    return undefined;
  }

  #tree(node: Node, slot?: Slot): Tree {
    const replace = (value: Value): Splice[] => {
      if (lastOf(node) === this.#reader.unended) this.#reader.unended = undefined;
      if (!slot && node.tag) throw new MergeError("its top level has a tag, and would be replaced whole", BY_HAND);
      return replacement(this.#layout, node, value, slot);
    };
    const tree: Tree = { value: this.#reader.values.get(node)!, replace };
    // In `[a: 1]` the mapping has no brackets of its own, and no token.
    if (isSeq(node)) {
      const items = node.items.map((item, index) =>
        this.#tree(item as Node, { parent: node, tokens: tokenOf(node).items[index]!.start })
      );
      tree.list = { items, extend: (more, atStart) => this.#add(node, more, atStart) };
    } else if (isMap(node) && node.srcToken) {
      const children = new Map<string, Tree>();
      for (const pair of node.items as Entry[]) {
        const name = this.#reader.names.get(pair);
        if (name !== undefined) children.set(name, this.#child(node, pair));
      }
      tree.table = { children, add: (entries) => this.#add(node, entries, false) };
    }
    return tree;
  }

  #child(parent: Collection, pair: Entry): Tree {
    if (pair.value) return this.#tree(pair.value, { parent, tokens: pair.srcToken!.sep! });
    // A key without a colon: `{ a }` or `? a`.
    const replace = (value: Value): Splice[] => [
      parent.flow
        ? insertion(pair.key.range![1], `: ${inlineText(value)}`)
        : insertion(this.#layout.lineEnd(pair), `\n${" ".repeat(tokenOf(parent).indent)}: ${inlineText(value)}`),
    ];
    return { value: null, replace };
  }

  #add(node: Collection, more: Table | Value[], atStart: boolean): Splice[] {
    if (node.flow) return this.#addInFlow(node, more, atStart);
    const { indent } = tokenOf(node);
    const lineBreak = `\n${" ".repeat(indent)}`;
    const { unended } = this.#reader;
    const isUnended = !atStart && lastOf(node) === unended;
    // Such a scalar keeps its value for every parser if it stays last, and the order of keys means nothing.
    const previous = atStart ? undefined : node.items.at(isUnended && isMap(node) ? -2 : -1);
    if (!previous) {
      return [insertion(lineStart(this.text, node.range![0]) + indent, this.#layout.block(more, indent) + lineBreak)];
    }
    const at = this.#layout.after(node, previous);
    const splices = [insertion(at, lineBreak + this.#layout.block(more, indent, at))];
    if (!isUnended || isMap(node)) return splices;
    this.#reader.unended = undefined;
    const [start] = unended!.range!;
    const [header] = /^[|>][+\d]*/.exec(this.text.slice(start))!;
    return [...splices, { start, end: start + header.length, text: `${header.replace("+", "")}-` }];
  }

  #addInFlow(node: Collection, more: Table | Value[], atStart: boolean): Splice[] {
    const items = node.items.map((item, index): [number, number] => {
      const mark = tokenOf(node).items[index]!.start.find(({ type }) => /^(anchor|tag|explicit)/.test(type));
      return [mark?.offset ?? (isMap(node) ? (item as Entry).key : item as Node).range![0], lastOf(item).range![1]];
    });
    const entryText = (entry: [string, Value]): string => {
      const single = new Map([entry]);
      notations.set(single, notations.get(more) ?? {});
      return inlineText(single).slice(1, -1).trim();
    };
    const render = () => more instanceof Map ? [...more].map(entryText) : more.map((item) => inlineText(item));
    return addInBrackets(this.text, { range: [node.range![0], node.range![1]], items, atStart, render });
  }
}
