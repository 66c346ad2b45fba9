// The kinds of value that a template may compute with.
import runtime from "nunjucks/src/runtime.js";
import { ConfigError } from "../../../../ui/errors.ts";
import { unsupported } from "../refusal.ts";

/** Text that is printed without escaping. It is an object, so it is true even when empty. */
export const SafeString: new (text: string) => { length: number } = runtime.SafeString;

export function isText(value: unknown): value is { length: number } {
  return typeof value === "string" || value instanceof SafeString;
}

/** Refuses an object that is not a text, a list or a map. It does not look inside. */
export function requireData<T>(value: T): T {
  if (Object(value) !== value || Array.isArray(value) || isText(value)) return value;
  if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) return value;
  if (value instanceof Date) {
    throw new ConfigError(
      `${value.toISOString().slice(0, 10)} is a date, which the action prints in its machine's time zone`,
      "Put quotes around it under template.",
    );
  }
  if (typeof value === "function") throw unsupported("a macro or function as a value", "Call it, with brackets.");
  if (value instanceof RegExp) throw unsupported("a pattern in this place", "Use it with replace or .test().");
  throw unsupported("a value that is not text, a number, a list or a map", "Remove its YAML tag under template.");
}
