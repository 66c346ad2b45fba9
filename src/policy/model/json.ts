import * as z from "zod";
import { isMapping } from "../../config/mapping.ts";

export type Json = null | boolean | number | string | Json[] | Fields;
export interface Fields {
  [key: string]: Json | undefined;
}

export const anyFields = z.record(z.string(), z.json()) as z.ZodType<Fields>;

export function isFields(value: unknown): value is Fields {
  return isMapping(value);
}

/** One spelling for each value: keys in order, lists as sets, and no nulls in objects. GitHub promises no order. */
export function normalized<T extends Json | undefined>(value: T): T {
  if (Array.isArray(value)) {
    const items = new Map(value.map((item) => normalized(item)).map((item) => [JSON.stringify(item), item]));
    return [...items.keys()].sort().map((key) => items.get(key)!) as T;
  }
  if (!isFields(value)) return value;
  const keys = Object.keys(value).filter((key) => value[key] !== null && value[key] !== undefined).sort();
  return Object.fromEntries(keys.map((key) => [key, normalized(value[key])])) as T;
}

export function fingerprint(value: Json | undefined): string {
  return JSON.stringify(normalized(value) ?? null);
}

export function same(a: Json | undefined, b: Json | undefined): boolean {
  return fingerprint(a) === fingerprint(b);
}

/** The part of `value` that `declared` speaks of. */
export function projected(value: Fields, declared: Fields): Fields {
  return Object.fromEntries(
    Object.entries(declared).map(([key, wanted]) => {
      const found = value[key];
      // GitHub leaves out some of what is off or empty.
      if (found === undefined && (wanted === false || same(wanted, []))) return [key, wanted];
      if (Array.isArray(found) && Array.isArray(wanted) && wanted.some(isFields)) {
        return [key, found.map((item) => projectedItem(item, wanted))];
      }
      return [key, isFields(found) && isFields(wanted) ? projected(found, wanted) : found];
    }),
  );
}

function projectedItem(item: Json, declared: Json[]): Json {
  // A check that names no app accepts any, so there the absence is a declaration.
  return isFields(item) ? pick(item, [...declared.filter(isFields).flatMap(Object.keys), "integration_id"]) : item;
}

/** What is declared, with all of `live` that `projected` hides. */
export function overlaid(live: Json | undefined, declared: Json | undefined): Json | undefined {
  if (Array.isArray(live) && Array.isArray(declared)) {
    return declared.map((item) => live.find((old) => same(projectedItem(old, declared), item)) ?? item);
  }
  if (!isFields(live) || !isFields(declared)) return declared ?? live;
  // A key can be a name from GitHub, such as "constructor".
  const own = (fields: Fields, key: string) => Object.hasOwn(fields, key) ? fields[key] : undefined;
  return Object.fromEntries(
    Object.keys({ ...live, ...declared }).map((key) => [key, overlaid(own(live, key), own(declared, key))]),
  );
}

export function changedKeys(before: Fields = {}, after: Fields = {}): string[] {
  return [...new Set([...Object.keys(before), ...Object.keys(after)])].filter((key) => !same(before[key], after[key]));
}

export function pick(fields: Fields, keys: string[]): Fields {
  return Object.fromEntries(keys.flatMap((key) => fields[key] === undefined ? [] : [[key, fields[key]]]));
}

/** The items of one list that another lacks. */
export function missingFrom(other: Json | undefined, list: Json | undefined): Json[] {
  const present = new Set((Array.isArray(other) ? other : []).map(fingerprint));
  return (Array.isArray(list) ? list : []).filter((item) => !present.has(fingerprint(item)));
}

export function snakeCased(value: Json): Json {
  if (Array.isArray(value)) return value.map(snakeCased);
  if (!isFields(value)) return value;
  const snake = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [snake(key), snakeCased(item ?? null)]));
}
