// What a fragment's list changes in a file's, and what it adds.
import { identity, isNull, isScalar, type Value } from "./value.ts";

export interface ListOptions {
  /** No way of adding to a list adds what it has already, so a second merge changes nothing. */
  arrays?: "replace" | "append" | "append_unique" | "merge_by_key";
  /** The field that pairs the items for `merge_by_key`. Without it, an item's `name`, `uses` or `id`. */
  key?: string;
}

interface ListChanges {
  /** The new value of each item that changes, by its index. */
  changed: Map<number, Value>;
  more: Value[];
}

const USUAL_KEYS = ["name", "uses", "id"];

export function listChanges(old: Value[], wanted: Value[], { arrays = "replace", key }: ListOptions): ListChanges {
  if (arrays === "merge_by_key") return pairedByKey(old, wanted, key === undefined ? USUAL_KEYS : [key]);
  if (arrays !== "replace") {
    return {
      changed: new Map(),
      more: wanted.filter(lacksIn(old, () => arrays === "append_unique")),
    };
  }
  const changed = [...wanted.slice(0, old.length).entries()].filter(([index, item]) =>
    identity(item) !== identity(old[index]!)
  );
  return { changed: new Map(changed), more: wanted.slice(old.length) };
}

/** A filter for the items that have no equal in `present`. Each there stands for one item, or for all if it is unique. */
function lacksIn(present: Value[], isUnique: (item: Value) => boolean): (item: Value) => boolean {
  const counts = new Map([...Map.groupBy(present, identity)].map(([key, all]) => [key, all.length]));
  return (item) => {
    const count = counts.get(identity(item)) ?? 0;
    counts.set(identity(item), isUnique(item) ? 1 : Math.max(0, count - 1));
    return count === 0;
  };
}

/** Equal items are paired first, so that two with one key do not change places at each merge. */
function pairedByKey(old: Value[], wanted: Value[], fields: string[]): ListChanges {
  const keysOf = (item: Value): string[] =>
    fields.flatMap((field) => {
      const value = item instanceof Map ? item.get(field) : undefined;
      return value !== undefined && isScalar(value) && !isNull(value) ? JSON.stringify(field) + identity(value) : [];
    });
  const isUnpaired = lacksIn(wanted, () => false);
  const candidates = Map.groupBy(
    old.flatMap((item, index) => isUnpaired(item) ? keysOf(item).map((key) => ({ key, index })) : []).reverse(),
    ({ key }) => key,
  );
  const changed = new Map<number, Value>();
  const more = wanted.filter(lacksIn(old, (item) => keysOf(item).length === 0)).filter((item) => {
    const same = candidates.get(keysOf(item)[0] ?? "") ?? [];
    while (same.length > 0 && changed.has(same.at(-1)!.index)) same.pop();
    if (same.length > 0) changed.set(same.at(-1)!.index, item);
    return same.length === 0;
  });
  return { changed, more };
}
