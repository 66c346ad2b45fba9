// Reads YAML into values that can be written again with the same meaning, to a reader of YAML 1.1 or 1.2.
import {
  type Alias,
  Document,
  isAlias,
  isMap,
  isScalar,
  type Node,
  type Pair,
  parseAllDocuments,
  type Scalar,
  type YAMLMap,
} from "../../config/yaml_library.ts";
import { type Excess, excessInText, excessOnceExpanded } from "../../config/yaml_limits.ts";
import { lineAt } from "../../ui/text.ts";
import { MergeError, syntaxError } from "../tree.ts";
import { identity, Literal, notations, type Table, type Value } from "../value.ts";
import { doubleQuoted } from "./writer.ts";

const { schema, directives } = new Document(null, { compat: "yaml-1.1" });
/** What either version takes for something else than text, when it has no quotes. */
const TYPED = [...schema.tags, ...schema.compat!].flatMap(({ test }) => test ?? []);
/** Nobody means `06:00` as a number in base 60, and only the library takes `.` or `e2` for one. */
const MEANT_AS_TEXT = /^(?:[-+]?\d[\d_]*:.*|[-+]?[._]*(?:e[-+]?\d+)?|<<)$/i;
const DEFAULT_TAGS = new Set(["!", "!!str", "!!map", "!!seq"]);

/** The root of each document. One that is empty has none. */
export function parseRoots(text: string): Array<Node | undefined> {
  const refuse = (excess: Excess | undefined): void => {
    if (excess) throw new MergeError(`line ${lineAt(text, excess.offset)}: ${excess.cause}`, excess.hint);
  };
  refuse(excessInText(text));
  const documents = [...parseAllDocuments(text, {
    schema: "failsafe",
    resolveKnownTags: false,
    keepSourceTokens: true,
    prettyErrors: false,
    uniqueKeys: false,
  })];
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error) throw syntaxError("YAML", text, error.pos[0], error.message);
  const roots = documents.map(({ contents }) =>
    contents && contents.range[0] < contents.range[1] ? contents : undefined
  );
  refuse(excessOnceExpanded(roots));
  return roots;
}

/** The value of a scalar without quotes or tag. */
export function plainValue(text: string): Value {
  if (/^(|~|null|Null|NULL)$/.test(text)) return new Literal(text, "null");
  if (/^(true|True|TRUE|false|False|FALSE)$/.test(text)) return new Literal(text, text.toLowerCase());
  return TYPED.some((type) => type.test(text)) && !MEANT_AS_TEXT.test(text) ? new Literal(text) : text;
}

function ownTag({ tag }: Node): string | undefined {
  const written = tag && directives!.tagString(tag);
  return written && !DEFAULT_TAGS.has(written) ? written : undefined;
}

export class YamlReader {
  readonly values = new Map<Node, Value>();
  /** The name of each pair's key. `<<` has none. */
  readonly names = new Map<Pair, string>();
  /** Each node that an alias refers to, with one such alias. */
  readonly shared = new Map<Node, Alias>();
  /** A block scalar that the file's end cuts off before its line ending. Any line after it would give it one. */
  unended?: Scalar;
  readonly #anchors = new Map<string, Node>();

  constructor(readonly text: string, readonly fromPlain = plainValue) {}

  read(node: Node | null): Value {
    if (!node) return null;
    if (node.anchor) this.#anchors.set(node.anchor, node);
    const value = this.#valueOf(node);
    this.values.set(node, value);
    return value;
  }

  #valueOf(node: Node): Value {
    if (isAlias(node)) return this.#aliased(node);
    if (isScalar(node)) return this.#scalar(node);
    if (isMap(node)) return this.#mapping(node as YAMLMap<Node, Node | null>);
    const items = node.items.map((item) => this.read(item as Node));
    if (node.tag) notations.set(items, { tag: ownTag(node) });
    return items;
  }

  #aliased(alias: Alias): Value {
    const [node, offset] = [this.#anchors.get(alias.source), alias.range![0]];
    if (!node) throw syntaxError("YAML", this.text, offset, `*${alias.source} refers to no anchor`);
    if (!this.values.has(node)) {
      throw new MergeError(
        `line ${lineAt(this.text, offset)}: *${alias.source} is inside the value that it refers to`,
        "Make this change by hand.",
      );
    }
    this.shared.set(node, alias);
    return this.values.get(node)!;
  }

  #scalar(node: Scalar): Value {
    const source = this.text.slice(node.range![0], node.range![1]);
    let content = String(node.value);
    // The library supplies the missing line ending. The standard, libyaml and Go's parser do not.
    const isCutOff = node.range![1] === this.text.length && !source.endsWith("\n");
    if (node.type!.startsWith("BLOCK") && isCutOff && content.endsWith("\n")) {
      [this.unended, content] = [node, content.slice(0, -1)];
    }
    const tag = ownTag(node);
    if (tag) {
      const meaning = `${tag} ${doubleQuoted(content)}`;
      return new Literal(/^[|>]|\n/.test(source) ? meaning : `${tag} ${source}`.trimEnd(), meaning);
    }
    return node.type === "PLAIN" && !node.tag ? this.fromPlain(content) : content;
  }

  #mapping(node: YAMLMap<Node, Node | null>): Table {
    const [table, keys, own]: [Table, Table, Map<string, Value>] = [new Map(), new Map(), new Map()];
    const set = (name: string, key: Value | undefined, value: Value): void => {
      table.set(name, value);
      if (key === undefined || key === name) keys.delete(name);
      else keys.set(name, key);
    };
    for (const pair of node.items) {
      const [key, value] = [this.read(pair.key), this.read(pair.value)];
      const sources = [value].flat();
      if (key === "<<" && (pair.key as Scalar).type === "PLAIN" && sources.every((one) => one instanceof Map)) {
        const inherited = new Set<string>();
        for (const source of sources) {
          for (const [name, item] of source) {
            if (!own.has(name) && !inherited.has(name)) set(name, notations.get(source)?.keys?.get(name), item);
            inherited.add(name);
          }
        }
        continue;
      }
      // `on` and `"on"` are one key to people, and so to a merge, unless a mapping has both.
      const text = (isScalar(pair.key) && pair.key.source) || (key instanceof Literal ? key.meaning : key);
      const isOther = typeof text !== "string" || (own.has(text) && identity(own.get(text)!) !== identity(key));
      const name = isOther ? `\0${identity(key)}` : text;
      if (own.has(name)) {
        const shown = typeof text === "string" ? `"${text}"` : "a key";
        throw syntaxError("YAML", this.text, pair.key.range![0], `${shown} is set twice`);
      }
      own.set(name, key);
      this.names.set(pair, name);
      set(name, key, value);
    }
    if (node.tag || keys.size > 0) notations.set(table, { tag: ownTag(node), keys });
    return table;
  }
}
