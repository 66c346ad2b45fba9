import { ConfigError } from "../ui/errors.ts";
import { lineAt } from "../ui/text.ts";
import { readTextFile } from "./text_file.ts";
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseAllDocuments,
  type YAMLMap,
} from "./yaml_library.ts";
import { type Excess, excessInText, excessOnceExpanded } from "./yaml_limits.ts";

/** A scalar is a number or a flag only if `String` gives its source text back, so `007` and `5319e7` stay text. */
export type YamlValue = string | number | boolean | null | YamlValue[] | { [key: string]: YamlValue };

export interface YamlFile {
  name: string;
  value: YamlValue;
  /** The same with YAML's own types, as other tools read it. To some of them `<<` is an ordinary key. */
  typed(mergesKeys?: boolean): unknown;
  /** The whole file and this document's number in it, for content that is written out as it is spelled. */
  source: { text: string; index: number };
  /** `file:line` of the value at a path, or of the nearest parent that exists. */
  where(path: readonly PropertyKey[]): string;
}

export const JSON_FILE = /\.json[c5]?$/i;
// Text pasted from a web page is spaced with these, and YAML reads them as letters.
const UNUSUAL_BLANK = /[^\S \t]/;

const SYNTAX_HINTS: Record<string, string> = {
  TAB_AS_INDENT: "Indent with spaces.",
  BAD_DQ_ESCAPE: "Put text with backslashes in single quotes.",
};
const QUOTING_HINT = "Check the indentation, and put text with special characters in single quotes.";

export function readYamlFile(cwd: string, path: string): YamlFile {
  return parseYaml(readTextFile(cwd, path), path);
}

export function parseYaml(text: string, file: string): YamlFile {
  const [first, second] = parseYamlDocuments(text, file);
  if (second) throw new ConfigError(`${second.start}: a second YAML document`, 'Remove the "---" line.');
  return first ?? { name: file, value: null, typed: () => null, source: { text, index: 0 }, where: () => file };
}

/** The documents that are not empty, each with the `file:line` where it starts. */
export function parseYamlDocuments(text: string, file: string): Array<YamlFile & { start: string }> {
  const lineCounter = new LineCounter();
  const at = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const refuse = (excess: Excess | undefined): void => {
    if (excess) throw new ConfigError(`${file}:${lineAt(text, excess.offset)}: ${excess.cause}`, excess.hint);
  };
  refuse(excessInText(text));

  // The library's own check for repeated keys takes quadratic time.
  const options = { schema: "failsafe", lineCounter, prettyErrors: false, uniqueKeys: false };
  const documents = [...parseAllDocuments(text, options)];
  const [error] = documents.flatMap((document) => document.errors);
  if (error) {
    const line = text.split("\n")[lineCounter.linePos(error.pos[0]).line - 1] ?? "";
    if (UNUSUAL_BLANK.test(line)) throw unusualBlank(at(error.pos[0]));
    // The parser may stumble only on a later line.
    const spacing = text.search(/(?:^ *|^ *[\w-]+:)[^\S \t\n]/m);
    if (spacing >= 0) throw unusualBlank(at(spacing));
    if (line.startsWith("```")) {
      throw new ConfigError(`${at(error.pos[0])}: a Markdown code fence`, "Remove the lines that start with ```.");
    }
    const isJson = JSON_FILE.test(file);
    // A message can end with the text itself, which may be a secret that was written by mistake.
    const message = /secrets?"? *:/.test(text) ? error.message.replace(/(: | \\).*/s, "") : error.message;
    throw new ConfigError(
      `${at(error.pos[0])}: invalid ${isJson ? "JSON" : "YAML"}: ${message}`,
      isJson ? "Check the commas, the quotes and the brackets." : SYNTAX_HINTS[error.code] ?? QUOTING_HINT,
    );
  }
  refuse(excessOnceExpanded(documents.map(({ contents }) => contents)));
  const typed = new Map<boolean, unknown[]>();
  // The limits have been checked by then.
  const readTyped = (merge: boolean): unknown[] => {
    if (!typed.has(merge)) {
      const all = [...parseAllDocuments(text, { merge, uniqueKeys: false, logLevel: "silent" })];
      typed.set(merge, all.map((one) => one.toJS({ maxAliasCount: -1 })));
    }
    return typed.get(merge)!;
  };
  return [...documents.entries()].filter(([, { contents }]) => !isEmpty(contents)).map(
    ([index, { contents, range }]) => {
      const converter = new Converter(at);
      return {
        name: file,
        start: at(range[0]),
        value: converter.convert(contents, []),
        typed: (mergesKeys = true) => readTyped(mergesKeys)[index],
        source: { text, index },
        where(path) {
          for (let length = path.length; length > 0; length--) {
            const offset = converter.offsets.get(pathKey(path.slice(0, length)));
            if (offset !== undefined) return at(offset);
          }
          return documents.length > 1 ? at(range[0]) : file;
        },
      };
    },
  );
}

function unusualBlank(where: string): ConfigError {
  return new ConfigError(`${where}: a no-break space or other unusual blank`, "Replace it with a plain space.");
}

function pathKey(path: readonly PropertyKey[]): string {
  return path.map(String).join("\0");
}

function isEmpty(node: unknown): boolean {
  if (node === null || node === undefined) return true;
  return isScalar(node) && node.type === "PLAIN" && /^(|~|null|Null|NULL)$/.test(String(node.value ?? ""));
}

/** Turns nodes into plain values. */
class Converter {
  readonly offsets = new Map<string, number>();
  readonly #anchors = new Map<string, YamlValue>();

  constructor(readonly at: (offset: number) => string) {}

  convert(unknownNode: unknown, path: PropertyKey[]): YamlValue {
    if (!unknownNode) return null;
    const node = unknownNode as Node;
    const value = this.#valueOf(node, path);
    if (node.anchor) this.#anchors.set(node.anchor, value);
    return value;
  }

  #valueOf(node: Node, path: PropertyKey[]): YamlValue {
    // An unquoted `!name` is a tag with no value, which would otherwise vanish in silence.
    const shown = (text: string): string => path.some((key) => /secrets?$/.test(String(key))) ? `${text[0]}…` : text;
    if (node.tag?.startsWith("!")) throw this.#error(node, `unknown tag ${shown(node.tag)}`, QUOTING_HINT);
    if (isAlias(node)) {
      const anchored = this.#anchors.get(node.source);
      if (anchored !== undefined) return anchored;
      throw this.#error(node, `${shown(`*${node.source}`)} refers to no anchor`, QUOTING_HINT);
    }
    if (isSeq(node)) return node.items.map((item, index) => this.#child(item, item, [...path, index]));
    if (isMap(node)) return this.#mapping(node, path);
    if (isEmpty(node)) return null;
    const text = String(node.value);
    if (node.type !== "PLAIN" || node.tag) return text;
    if (text === "true" || text === "false") return text === "true";
    return /^-?\d/.test(text) && String(Number(text)) === text ? Number(text) : text;
  }

  #mapping(node: YAMLMap, path: PropertyKey[]): YamlValue {
    const own = new Map<string, YamlValue>();
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw this.#error(node, "a key must be plain text", QUOTING_HINT);
      const name = String(key.value);
      if (key.type === "PLAIN" && UNUSUAL_BLANK.test(name)) throw unusualBlank(this.#where(key));
      if (own.has(name)) throw this.#error(key, `"${name}" is set twice`, "Keep one of the two.");
      if (key.anchor) this.convert(key, path);
      own.set(name, this.#child(key, value, [...path, name]));
    }
    const merged = own.has("<<") ? [own.get("<<")].flat().reverse() : [];
    own.delete("<<");
    const inherited = merged.flatMap((source) => {
      if (source && typeof source === "object" && !Array.isArray(source)) return Object.entries(source);
      throw this.#error(node, '"<<" takes a mapping', "Give it the alias of a mapping.");
    });
    return Object.fromEntries([...inherited, ...own]);
  }

  #child(marker: unknown, node: unknown, path: PropertyKey[]): YamlValue {
    const offset = (marker as Node | null)?.range?.[0];
    if (offset !== undefined) this.offsets.set(pathKey(path), offset);
    return this.convert(node, path);
  }

  #where(node: Node): string {
    return this.at(node.range?.[0] ?? 0);
  }

  #error(node: Node, cause: string, hint: string): ConfigError {
    return new ConfigError(`${this.#where(node)}: ${cause}`, hint);
  }
}
