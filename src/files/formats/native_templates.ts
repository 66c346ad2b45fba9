// Fills the templates in a `content` mapping before it is written, so that each value gets the quotes that it needs.
import { Literal, notations, type Table, type Value } from "../../merge/value.ts";

const SEPARATOR = "\0";

/** Undefined if a block starts in one value and ends in another. */
export function filledValues(whole: Value, fill: (text: string) => string): Value | undefined {
  const templates: string[] = [];
  withTemplates(whole, (text) => (templates.push(text), text));
  // In one go, since they share the limits of one file.
  const texts = fill(templates.join(SEPARATOR)).split(SEPARATOR).reverse();
  return texts.length === templates.length ? withTemplates(whole, () => texts.pop()!) : undefined;
}

function withTemplates(value: Value, change: (template: string) => string): Value {
  if (typeof value === "string") return value.includes("<%") ? change(value) : value;
  if (value instanceof Literal) return value.text.includes("<%") ? new Literal(change(value.text)) : value;
  if (typeof value !== "object" || value === null) return value;
  const { tag, keys: oldKeys } = notations.get(value) ?? {};
  if (Array.isArray(value)) {
    const items = value.map((item) => withTemplates(item, change));
    notations.set(items, { tag });
    return items;
  }
  const [table, keys]: [Table, Table] = [new Map(), new Map()];
  for (const [oldName, item] of value) {
    const key = withTemplates(oldKeys?.get(oldName) ?? oldName, change);
    const name = typeof key === "string" && !oldKeys?.has(oldName) ? key : oldName;
    keys.set(name, key);
    table.set(name, withTemplates(item, change));
  }
  notations.set(table, { tag, keys });
  return table;
}
