import { MergeError } from "./tree.ts";
import { Literal, type Table, type Value } from "./value.ts";

/** The tables that were read without a header of their own. They are written the same way. */
export const inlineTables: WeakSet<Table> = new WeakSet();

const quoted = (text: string): string => JSON.stringify(text).replaceAll("\x7f", "\\u007f");

export function keyText(path: string[]): string {
  return path.map((name) => /^[\w-]+$/.test(name) ? name : quoted(name)).join(".");
}

export function valueText(value: Value): string {
  if (value === null) throw new MergeError("TOML has no null", "Give the key a value, or remove it.");
  if (value instanceof Literal) return value.text;
  if (Array.isArray(value)) return `[${value.map(valueText).join(", ")}]`;
  if (!(value instanceof Map)) return typeof value === "string" ? quoted(value) : String(value);
  return value.size === 0
    ? "{}"
    : `{ ${[...value].map(([key, item]) => `${keyText([key])} = ${valueText(item)}`).join(", ")} }`;
}

export function takesSection(value: Value): boolean {
  const isSection = (item: Value): boolean => item instanceof Map && !inlineTables.has(item);
  return Array.isArray(value) ? value.length > 0 && value.every(isSection) : isSection(value);
}

/** A table, or a list of them, under headers. */
export function sectionsText(path: string[], value: Table | Value[]): string {
  return (Array.isArray(value) ? value as Table[] : [value]).flatMap((table) => {
    const { apart = [], plain = [] } = Object.groupBy(table, ([, item]) => takesSection(item) ? "apart" : "plain");
    const header = Array.isArray(value) ? `[[${keyText(path)}]]` : `[${keyText(path)}]`;
    const own = [
      ...path.length > 0 ? [header] : [],
      ...plain.map(([key, item]) => `${keyText([key])} = ${valueText(item)}`),
    ].join("\n");
    const isImplied = plain.length === 0 && (path.length === 0 || apart.length > 0) && !Array.isArray(value);
    return [...isImplied ? [] : [own], ...apart.map(([key, item]) => sectionsText([...path, key], item as Table))];
  }).join("\n\n");
}
