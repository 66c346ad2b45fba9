// The filters and comparisons that a template may use. One that can multiply a text first works out its length.
import { MAX_GROWTH, tooMuchText } from "../../config/limits.ts";

const listOf = (value: unknown): unknown[] => Array.isArray(value) ? value : [];
export const own = (value: unknown, key: unknown): unknown =>
  value !== undefined && value !== null && Object.hasOwn(Object(value), String(key))
    ? (value as Record<string, unknown>)[String(key)]
    : undefined;
function joined(parts: unknown[], glue: string): string {
  if (parts.length * glue.length > MAX_GROWTH) throw tooMuchText();
  return parts.join(glue);
}

export const FILTERS: Record<string, (value: unknown, ...args: unknown[]) => unknown> = {
  default: (value, fallback, ifFalsy) => value === undefined || (ifFalsy && !value) ? fallback : value,
  safe: (value) => value,
  string: String,
  upper: (value) => String(value).toUpperCase(),
  lower: (value) => String(value).toLowerCase(),
  capitalize: (value) => String(value).toLowerCase().replace(/^./, (first) => first.toUpperCase()),
  trim: (value) => String(value).trim(),
  replace: (value, old, next) =>
    joined(old === "" ? ["", ...String(value), ""] : String(value).split(String(old)), String(next)),
  join: (value, glue = "") => joined(listOf(value), String(glue)),
  first: (value) => listOf(value)[0],
  last: (value) => listOf(value).at(-1),
  length: (value) => typeof value === "string" ? value.length : Object.keys(Object(value)).length,
  dump: (value) => JSON.stringify(value),
  indent(value, width = 4, first) {
    const blanks = " ".repeat(Math.min(Number(width), 100));
    return (first ? blanks : "") + joined(String(value).split("\n"), `\n${blanks}`);
  },
};

export const COMPARISONS: Record<string, (left: number, right: number) => boolean> = {
  "==": (left, right) => String(left) === String(right),
  "!=": (left, right) => String(left) !== String(right),
  "===": (left, right) => left === right,
  "!==": (left, right) => left !== right,
  "<": (left, right) => left < right,
  ">": (left, right) => left > right,
  "<=": (left, right) => left <= right,
  ">=": (left, right) => left >= right,
};
