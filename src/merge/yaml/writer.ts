// Writes values as YAML. Text such as "yes" or "06:00" is quoted, as readers of YAML 1.1 would take it for another type.
import { type Node, Pair, Scalar, type ScalarTag, stringify, YAMLMap, YAMLSeq } from "../../config/yaml_library.ts";
import { Literal, notations, type Value } from "../value.ts";

const AS_WRITTEN: ScalarTag = {
  tag: "!as-written",
  default: true,
  identify: (value) => value instanceof Literal,
  resolve: (text) => text,
  stringify({ value }, { inFlow, implicitKey }) {
    const { text, meaning } = value as Literal;
    return (inFlow || implicitKey) && /^$|^!\S*$|^!\S* [^"'].*[,[\]{}]/.test(text) ? meaning : text;
  },
};

/** YAML 1.1 forbids these in a file, or takes them for line endings. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;
/** The library leaves these without quotes, and PyYAML cannot read them so. */
const NEEDS_QUOTES = /^(?:=|<<)$|^[^\n]*\t[^\n]*$/;
/** As a block scalar, these would depend on the indentation and the blank lines around them. */
const FRAGILE = /^\s|[^\S\n]\n|\r|\n(?:\n|[ \t]+)$/;

export function doubleQuoted(text: string): string {
  return JSON.stringify(text).replace(UNPRINTABLE, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A whole file. */
export function yamlText(value: Value): string {
  return written(value, () => false, {});
}

/** To be put into a file at a column: without the first line's indentation, and without a last line ending. */
export function blockText(value: Value, column: number, indent: number, allowsBlockScalars: boolean): string {
  const isQuoted = (text: string) => text.includes("\n") && (!allowsBlockScalars || FRAGILE.test(text));
  return written(value, isQuoted, { indent }).replace(/\n$/, "").replace(/\n(?=.)/g, `\n${" ".repeat(column)}`);
}

/** On one line, fit to stand between brackets. */
export function inlineText(value: Value, quotes?: string): string {
  const options = {
    collectionStyle: "flow",
    flowCollectionPadding: false,
    ...quotes && { defaultStringType: quotes, defaultKeyType: "PLAIN" },
  };
  // Between brackets, YAML 1.1 takes a question mark, or a colon in front, for an indicator.
  const isQuoted = (text: string) => text.includes("\n") || (!quotes && /\?|^:/.test(text));
  return written([value], isQuoted, options).trim().slice(1, -1).trim();
}

function written(root: Value, isQuoted: (text: string) => boolean, options: object): string {
  function nodeOf(value: Value): Node {
    if (typeof value === "string" && (isQuoted(value) || NEEDS_QUOTES.test(value) || value.match(UNPRINTABLE))) {
      return new Scalar(new Literal(doubleQuoted(value)));
    }
    if (!(value instanceof Map) && !Array.isArray(value)) return new Scalar(value);
    const { tag, keys } = notations.get(value) ?? {};
    const node = value instanceof Map ? new YAMLMap() : new YAMLSeq();
    node.items = value instanceof Map
      ? [...value].map(([name, item]) => new Pair(nodeOf(keys?.get(name) ?? name), nodeOf(item)))
      : value.map((item) => nodeOf(item instanceof Literal && item.text === "" ? null : item));
    // The library writes a tag that starts with "!" as it is.
    node.tag = tag;
    return node;
  }
  return stringify(nodeOf(root), {
    lineWidth: 0,
    compat: "yaml-1.1",
    customTags: [AS_WRITTEN],
    doubleQuotedMinMultiLineLength: Infinity,
    ...options,
  });
}
