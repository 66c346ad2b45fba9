/** A scalar that JavaScript would not give back as it was written: `1.0`, a long integer, a date, a tagged value. */
export class Literal {
  /** `meaning` is the one spelling of all that count as the same, such as `null` for `~`. */
  constructor(readonly text: string, readonly meaning: string = text) {}
}

export type Table = Map<string, Value>;
export type Value = null | boolean | number | string | Literal | Value[] | Table;

/** What YAML says of a collection beside its items: its tag, and by name the keys that are more than text. */
export const notations: WeakMap<Table | Value[], { tag?: string; keys?: Table }> = new WeakMap();

export function tagOf(value: Value | undefined): string | undefined {
  return notations.get(value as Table)?.tag;
}

/** Two spellings are two values: to the program that reads it, `3.10` may be a version and `0644` octal. */
export function spelledNumber(text: string, meaning = text): Value {
  return String(Number(text)) === text ? Number(text) : new Literal(text, meaning);
}

export function isScalar(value: Value): boolean {
  return !(value instanceof Map) && !Array.isArray(value);
}

export function isNull(value: Value): boolean {
  return value === null || (value instanceof Literal && value.meaning === "null");
}

export function isDeeperThan(levels: number, value: Value): boolean {
  if (levels < 0) return true;
  return (value instanceof Map || Array.isArray(value)) &&
    value.values().some((item) => isDeeperThan(levels - 1, item));
}

/** Equal for values that mean the same, whatever their quotes and the order of their keys. */
export function identity(value: Value): string {
  if (value instanceof Literal) return value.meaning;
  if (Array.isArray(value)) return `${tagOf(value) ?? ""}[${value.map(identity).join()}]`;
  if (value instanceof Map) {
    const entries = [...value].map(([key, item]) => JSON.stringify(key) + identity(item));
    return `${tagOf(value) ?? ""}{${entries.sort().join()}}`;
  }
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

export function valueAt(value: Value | undefined, [step, ...deeper]: Array<string | number>): Value | undefined {
  if (step === undefined) return value;
  if (typeof step === "number") return Array.isArray(value) ? valueAt(value[step], deeper) : undefined;
  return value instanceof Map ? valueAt(value.get(step), deeper) : undefined;
}
