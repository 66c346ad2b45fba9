// How xfg lays one level of a config over another, in a file's content and in settings alike.
import * as z from "zod";
import { isMapping, type Mapping } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import { oneOf, text } from "../../../config/schema.ts";
import { ConfigError } from "../../../ui/errors.ts";

export const STRATEGIES = ["replace", "append", "prepend", "merge"] as const;
export type Strategy = typeof STRATEGIES[number];

const DIRECTIVES = ["$arrayMerge", "$values", "$matchBy"];

/**
 * Maps merge key by key, and two lists by `strategy` or by a directive. The result holds no directives.
 * `onOldSyntax` hears of each directive that only xfg 4 and earlier would follow.
 */
export function layered(base: unknown, overlay: unknown, strategy: Strategy, onOldSyntax = () => {}): unknown {
  function valueOf(under: unknown, over: unknown): unknown {
    if (Array.isArray(over)) return listOf(under, over, strategy);
    if (!isMapping(over)) return over;
    const { own, matchBy } = directiveIn(over);
    const isOnlyDirective = Object.keys(over).every((key) => DIRECTIVES.includes(key));
    if (own && Array.isArray(over.$values) && (Array.isArray(under) || (isOnlyDirective && !isMapping(under)))) {
      return listOf(under, over.$values, own, matchBy);
    }
    if (own && Array.isArray(over.values) && Array.isArray(under)) {
      return onOldSyntax(), listOf(under, over.values, own);
    }
    return mappingOf(isMapping(under) ? under : {}, over);
  }

  function mappingOf(under: Mapping, over: Mapping): Mapping {
    const { own = strategy } = directiveIn(over);
    const merged = new Map(Object.entries(under));
    for (const [key, value] of Object.entries(over).filter(([key]) => !DIRECTIVES.includes(key))) {
      const before = merged.get(key);
      // A directive without values covers the lists beside it.
      const isCovered = own !== strategy && Array.isArray(before) && Array.isArray(value);
      if (isCovered) onOldSyntax();
      merged.set(key, isCovered ? listOf(before, value, own) : valueOf(before, value));
    }
    return Object.fromEntries(merged);
  }

  function listOf(under: unknown, written: unknown[], how: Strategy, matchBy?: string): unknown[] {
    const earlier = Array.isArray(under) && how !== "replace" ? under : [];
    if (matchBy !== undefined) [earlier, written].forEach((items) => requireDistinct(items, matchBy));
    const isOnAll = (name: string): boolean =>
      [earlier, written].every((items) => items.every((item) => isMapping(item) && Object.hasOwn(item, name)));
    const key = how === "merge" ? matchBy ?? ["type", "actor_id"].find(isOnAll) : undefined;
    const keyOf = (item: unknown): unknown => (item as Mapping)[key!];
    // Of two items with one value, the first is the partner.
    const places = new Map(key === undefined ? [] : earlier.map((item, at) => [keyOf(item), at] as const).reverse());
    const [merged, added] = [[...earlier], [] as unknown[]];
    for (const item of written) {
      const place = key === undefined ? undefined : places.get(keyOf(item));
      if (place !== undefined) merged[place] = mappingOf(merged[place], item as Mapping);
      else added.push(isMapping(item) ? mappingOf({}, item) : item);
    }
    return how === "prepend" ? [...added, ...merged] : [...merged, ...added];
  }

  return valueOf(base, overlay);
}

function directiveIn({ $arrayMerge: own, $matchBy: matchBy }: Mapping): { own?: Strategy; matchBy?: string } {
  if (own !== undefined && !STRATEGIES.includes(own as Strategy)) {
    throw new ConfigError(`$arrayMerge is ${JSON.stringify(own)}`, `Write ${STRATEGIES.join(" or ")}.`);
  }
  if (matchBy !== undefined && (own !== "merge" || typeof matchBy !== "string" || matchBy === "")) {
    throw new ConfigError("$matchBy takes the name of a key, beside $arrayMerge: merge", "Correct it, or remove it.");
  }
  return { own: own as Strategy | undefined, matchBy };
}

function requireDistinct(items: unknown[], key: string): void {
  const values = items.filter(isMapping).filter((item) => Object.hasOwn(item, key)).map((item) => item[key]);
  if (new Set(values).size === items.length) return;
  throw new ConfigError(
    `$matchBy: "${key}" is missing from an item, or has one value twice`,
    "Give each item a value of its own.",
  );
}

const listDirective = z.object({ $arrayMerge: oneOf(...STRATEGIES), $matchBy: text.optional() });

/** The list that results from one level's list, or its directive, over the list so far. Repeats are dropped. */
export function layeredList<T>(before: T[] | undefined, part: Part, list: z.ZodType<T[]>): T[] {
  const overlay = isMapping(part.value)
    ? { ...part.allowOnly(...DIRECTIVES).parse(listDirective), $values: part.at("$values").parse(list) }
    : part.parse(list);
  return [...new Set(part.locating(() => layered(before, overlay, "replace")) as T[])];
}
