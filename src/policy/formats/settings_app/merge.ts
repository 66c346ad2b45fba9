// Documents that are put together from the places of several files. Each value keeps the line that it came from.
import { isMapping } from "../../../config/mapping.ts";
import { Part } from "../../../config/part.ts";
import type { YamlValue } from "../../../config/yaml_file.ts";
import { type Json, same } from "../../model/json.ts";

export type Tree = Part | YamlValue | undefined | Tree[] | { [key: string]: Tree };
export type ListMerge = (base: Part[], over: Part[]) => Part[];

function valueOf(tree: Tree): YamlValue | undefined {
  if (tree instanceof Part) return tree.value;
  if (Array.isArray(tree)) return tree.map((item) => valueOf(item) ?? null);
  if (!isMapping(tree)) return tree;
  const entries = Object.entries(tree).map(([key, item]) => [key, valueOf(item)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** What is not a `Part` in the tree counts as written at `home`. */
export function composed(home: Part, tree: Tree): Part {
  const value = valueOf(tree) ?? null;
  function where(path: readonly PropertyKey[], node = tree): string {
    if (node instanceof Part) return path.reduce((part: Part, step) => part.at(step as string), node).where;
    const [step, ...rest] = path as string[];
    const child = step !== undefined && typeof node === "object" && (node as Record<string, Tree> | null)?.[step];
    return child ? where(rest, child) : home.where;
  }
  return Part.over(home.origin, { ...home.file, value, typed: () => value, where });
}

export function childrenOf(mapping: Part): Record<string, Part> {
  return mapping.value === null ? {} : Object.fromEntries(mapping.entries().map((child) => [child.key, child]));
}

/** A mapping with other values for some keys. Undefined takes a key out. */
export function changed(mapping: Part, changes: Record<string, Tree>): Part {
  return composed(mapping, { ...childrenOf(mapping), ...changes });
}

/** Mappings merge key by key, and lists as `lists` says. Anything else is replaced, by null too. */
export function merged(base: Part, over: Part, lists: ListMerge): Part {
  if (!over.exists) return base;
  if (Array.isArray(base.value) && Array.isArray(over.value)) {
    return composed(over, lists(base.listed(), over.listed()));
  }
  if (!isMapping(base.value) || !isMapping(over.value)) return over;
  const keys = Object.keys({ ...base.value, ...over.value });
  return composed(over, Object.fromEntries(keys.map((key) => [key, merged(base.at(key), over.at(key), lists)])));
}

/** An item that the base has already is not added again. */
export const appended: ListMerge = (base, over) => [
  ...base,
  ...over.filter(({ value }) => !base.some((old) => same(old.value as Json, value as Json))),
];

/** Merges the items that share the value of one of `keys`, and appends the others. `within` is for their own lists. */
export function byKeys(keys: string[], within?: ListMerge): ListMerge {
  return function lists(base, over) {
    const [items, added] = [[...base], [] as Part[]];
    for (const item of over) {
      const names = keys.map((key) => [key, item.at(key).value] as const).filter(([, name]) => name);
      const index = base.findIndex((old) => names.some(([key, name]) => old.at(key).value === name));
      if (index < 0) added.push(item);
      else items[index] = merged(base[index]!, item, within ?? lists);
    }
    return appended(items, added);
  };
}
