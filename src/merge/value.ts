/** A scalar that JavaScript would not give back as it was written: `1.0`, a long integer, a date, a tagged value. */
export class Literal {
  constructor(readonly text: string, readonly meaning: string | number = text) {}
}

export type Table = Map<string, Value>;
export type Value = null | boolean | number | string | Literal | Value[] | Table;

/** A number that keeps its spelling. */
export function spelledNumber(text: string, value: number): Value {
  if (String(value) === text) return value;
  return new Literal(text, Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : text);
}

export function isScalar(value: Value): boolean {
  return !(value instanceof Map) && !Array.isArray(value);
}

export function isDeeperThan(levels: number, value: Value): boolean {
  if (levels < 0) return true;
  return (value instanceof Map || Array.isArray(value)) &&
    value.values().some((item) => isDeeperThan(levels - 1, item));
}

/** Equal for values that mean the same, whatever their spelling and the order of their keys. */
export function identity(value: Value): string {
  if (value instanceof Literal) return typeof value.meaning === "number" ? String(value.meaning) : `<${value.meaning}>`;
  if (Array.isArray(value)) return `[${value.map(identity).join()}]`;
  if (value instanceof Map) {
    return `{${[...value].map(([key, item]) => JSON.stringify(key) + identity(item)).sort().join()}}`;
  }
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

export function fromPlain(plain: unknown): Value {
  if (Array.isArray(plain)) return plain.map(fromPlain);
  if (typeof plain !== "object" || plain === null) return (plain ?? null) as Value;
  return new Map(Object.entries(plain).map(([key, item]) => [key, fromPlain(item)]));
}
