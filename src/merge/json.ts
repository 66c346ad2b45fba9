import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { addInBrackets, indentAt, indentUnit, insertion, syntaxError, tableOf, type Tree } from "./tree.ts";
import { isScalar, Literal, spelledNumber, type Value } from "./value.ts";

/** JSON, with or without comments and trailing commas. */
export function parseJson(text: string): Tree {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors[0]) {
    throw syntaxError(
      "JSON",
      text,
      errors[0].offset,
      printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, " $&").toLowerCase(),
    );
  }
  const unit = indentUnit(text);
  const rangeOf = ({ offset, length }: Node): [number, number] => [offset, offset + length];

  function tree(node: Node): Tree {
    const range = rangeOf(node);
    const replace = (value: Value) => {
      const isInline = node.children?.length && !text.slice(...range).includes("\n");
      return [{
        start: range[0],
        end: range[1],
        text: rendered(value, isInline || isScalar(value) ? undefined : indentAt(text, node.offset), unit),
      }];
    };
    const brackets = { range, unit, items: node.children?.map(rangeOf) ?? [] };
    if (node.type === "object") {
      const children = new Map(
        node.children!.map(({ children }) => [children![0]!.value as string, tree(children![1]!)]),
      );
      const add = (entries: Map<string, Value>) =>
        addInBrackets(text, { ...brackets, render: (indent) => members(entries, indent, unit) });
      return { value: tableOf(children), replace, table: { children, add } };
    }
    if (node.type !== "array") {
      const source = text.slice(...range);
      // JSON has one type of number, and programs that rewrite a file turn 1.0 into 1.
      const value = node.type === "number" ? spelledNumber(source, source.replace(/\.0$/, "")) : node.value;
      return { value, replace };
    }
    const items = node.children!.map(tree);
    const extend = (more: Value[], atStart: boolean) =>
      addInBrackets(text, {
        ...brackets,
        atStart,
        render: (indent) => more.map((item) => rendered(item, indent, unit)),
      });
    return { value: items.map(({ value }) => value), replace, list: { items, extend } };
  }
  if (root) return tree(root);
  const gap = /[^\n]$/.test(text) ? "\n" : "";
  return { value: null, replace: (value) => [insertion(text.length, gap + jsonText(value, unit))] };
}

function members(entries: Map<string, Value>, indent: string | undefined, unit: string): string[] {
  return [...entries].map(([key, item]) => `${JSON.stringify(key)}: ${rendered(item, indent, unit)}`);
}

/** A whole file. */
export function jsonText(value: Value, unit = "  "): string {
  return `${rendered(value, "", unit)}\n`;
}

function rendered(value: Value, indent: string | undefined, unit: string): string {
  if (value instanceof Literal) return value.text;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = indent === undefined ? undefined : indent + unit;
  const [open, close, items] = value instanceof Map
    ? ["{", "}", members(value, inner, unit)]
    : ["[", "]", value.map((item) => rendered(item, inner, unit))];
  if (inner === undefined || items.length === 0) return open + items.join(", ") + close;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
