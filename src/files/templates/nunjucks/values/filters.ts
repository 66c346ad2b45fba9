// The library's own filters and tests. They get only plain data, and one that can multiply it is measured first.
import filters from "nunjucks/src/filters.js";
import runtime from "nunjucks/src/runtime.js";
import tests from "nunjucks/src/tests.js";
import { ConfigError } from "../../../../ui/errors.ts";
import { didYouMean } from "../../../../ui/suggest.ts";
import { type Budget, ITEM_SIZE } from "../budget.ts";
import { unsupported } from "../refusal.ts";
import { isText } from "./data.ts";
import { memberOf } from "./members.ts";
import { replaceMatches } from "./patterns.ts";

/** These do not look into a value, so they can take a macro too. */
const SHALLOW = new Set(["default", "d", "defined", "undefined", "callable", "null", "truthy", "falsy"]);
/** These go by the value's `length`, which a map can claim to have, and use their arguments for each item. */
const FOR_EACH_ITEM = new Set(
  ["batch", "groupby", "join", "list", "reject", "rejectattr", "reverse", "select", "selectattr", "sort", "sum"],
);
/** These look a key up in each item, and would find JavaScript's own too. By the place of that argument. */
const KEY_ARGUMENT = new Map([["join", 2], ["rejectattr", 1], ["selectattr", 1], ["sum", 1]]);
/** What the filters read from `this`. */
const CONTEXT = { env: { opts: {}, getTest: (name: unknown) => named(tests, "test", String(name)) } };

export function applyFilter(name: string, args: unknown[], budget: Budget): unknown {
  const filter = named(filters, "filter", name);
  const [value, first, second] = args;
  if (SHALLOW.has(name)) return filter(...args);
  if (name === "random") throw unsupported("the filter random", "Remove it: the file would change at each run.");
  if (name === "replace" && first instanceof RegExp) return replaceMatches(textFor(name, value), first, second, budget);
  budget.measure(value);
  charge(name, args, budget.measure(args.slice(1)), budget);
  const key = KEY_ARGUMENT.has(name) && args[KEY_ARGUMENT.get(name)!];
  if (key) Object.values(value ?? []).forEach((item) => memberOf(item, String(key)));
  // The library's takes quadratic time on a run of blanks.
  if (name === "trim") return runtime.copySafeness(value, textFor(name, value).trim());
  if (name === "forceescape" || name === "escape" || name === "e") {
    if (name !== "forceescape" && typeof value !== "string" && isText(value)) return value;
    return runtime.markSafe(escaped(String(value ?? "")));
  }
  try {
    return budget.checked(filter.apply(CONTEXT, args));
  } catch (error) {
    throw error instanceof TypeError ? wrongValue(name, value) : error;
  }
}

export function applyTest(name: string, args: unknown[], budget: Budget): unknown {
  return named(tests, "test", name)(...SHALLOW.has(name) ? args : budget.checked(args));
}

/** What Nunjucks 3.2.3, which the action ships, escapes. The next version adds the backslash. */
export const HTML = /[&"'<>]/;

export function escaped(text: string): string {
  const entities: Record<string, string> = { "&": "&amp;", '"': "&quot;", "'": "&#39;", "<": "&lt;", ">": "&gt;" };
  return text.replace(new RegExp(HTML, "g"), (character) => entities[character]!);
}

function charge(name: string, [value, first, second]: unknown[], sizeOfArgs: number, budget: Budget): void {
  const length = Number((value as { length?: unknown } | undefined)?.length) || 0;
  if (FOR_EACH_ITEM.has(name)) budget.reserve(length * (ITEM_SIZE + sizeOfArgs));
  if (name === "slice" || (name === "batch" && second)) budget.reserve(Number(first) * (ITEM_SIZE + sizeOfArgs));
  // The library adds blanks one at a time, and each then takes the room of two items.
  if (name === "center") budget.reserve((Number(first || 80) - length) * 2 * ITEM_SIZE);
  if (name === "indent") budget.reserve(Number(first) * 2 * ITEM_SIZE);
  if (name === "indent" && isText(value)) budget.reserve(String(value).split("\n").length * Number(first));
  if (name === "striptags") budget.spend(length ** 2);
  if (name === "replace") {
    budget.search(value, first);
    budget.reserve((String(value).split(String(first)).length - 1) * String(second).length);
  }
}

function named(table: Record<string, (...args: unknown[]) => unknown>, kind: string, name: string) {
  if (Object.hasOwn(table, name)) return table[name]!;
  throw new ConfigError(
    `Nunjucks has no ${kind} ${name}`,
    didYouMean(name, Object.keys(table)) || "Use one of its own: the action adds none.",
  );
}

function textFor(filter: string, value: unknown): string {
  if (isText(value)) return String(value);
  throw wrongValue(filter, value);
}

function wrongValue(filter: string, value: unknown): ConfigError {
  const kind = value === undefined || value === null ? "a missing value" : "this kind of value";
  return new ConfigError(
    `the filter ${filter} fails on ${kind}`,
    "Check the value, or put | default(…) before the filter.",
  );
}
