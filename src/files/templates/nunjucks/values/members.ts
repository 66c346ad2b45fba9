// `a.b` and `a.b()`. In Nunjucks they reach all of JavaScript. Here they reach a value's own data, and listed methods.
import type { Budget } from "../budget.ts";
import { unsupported } from "../refusal.ts";
import { isText, requireData } from "./data.ts";
import { call } from "./functions.ts";
import { replaceMatches, testPattern } from "./patterns.ts";

const SEARCHES = ["includes", "indexOf", "lastIndexOf", "split"];
const METHODS = {
  text: [
    ...SEARCHES,
    ...["at", "charAt", "concat", "endsWith", "padEnd", "padStart", "repeat", "slice", "startsWith", "substr"],
    ...["substring", "toLowerCase", "toString", "toUpperCase", "trim", "trimEnd", "trimStart"],
  ],
  list: ["at", "concat", "includes", "indexOf", "join", "lastIndexOf", "slice", "toString"],
  number: ["toFixed", "toString"],
};

const literals = new WeakSet<unknown[]>();

/** Only a list that the template wrote takes `push`. In the action, a change to a variable's would reach the next repo. */
export function growable(list: unknown[]): unknown[] {
  literals.add(list);
  return list;
}

export function memberOf(target: unknown, key: string): unknown {
  if (target === undefined || target === null) return undefined;
  const object = Object(requireData(target));
  if (key in object && !Object.hasOwn(object, key)) {
    throw unsupported(`.${key} of this value`, "It is JavaScript's own.");
  }
  return object[key];
}

export function callMethod(target: unknown, name: string, path: string, args: unknown[], budget: Budget): unknown {
  if (target instanceof RegExp && name === "test") return testPattern(target, String(budget.checked(args[0])), budget);
  if (Array.isArray(target) && name === "push") {
    if (literals.has(target)) return target.push(...args);
    throw unsupported("push on a list that the template did not write", "Use set list = list.concat([item]).");
  }
  if (isText(target) && (name === "replace" || name === "replaceAll")) {
    return replaceMatches(String(target), args[0], args[1], budget, name === "replaceAll");
  }
  const kind = isText(target)
    ? "text"
    : Array.isArray(target)
    ? "list"
    : typeof target === "number"
    ? "number"
    : undefined;
  if (!kind || !METHODS[kind].includes(name)) return call(memberOf(target, name), path, args);

  const [size, sizeOfArgs] = [budget.measure(target), budget.measure(args)];
  if (SEARCHES.includes(name)) budget.search(target, args[0]);
  if (name === "repeat") budget.reserve(size * Number(args[0]));
  if (name.startsWith("pad")) budget.reserve(Number(args[0]));
  if (name === "join") budget.reserve((target as unknown[]).length * sizeOfArgs);
  return budget.checked((target as Record<string, (...args: unknown[]) => unknown>)[name]!(...args));
}
