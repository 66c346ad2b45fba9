// What most collections do in the same way.
import type { Part } from "../../../config/part.ts";
import type { Repo } from "../../../github/repo.ts";
import type { Change } from "../../model/change.ts";
import { changedKeys, type Fields, pick } from "../../model/json.ts";
import { differences, pairs } from "../../show/values.ts";
import type { ApiRequest, RequestContext } from "../resource.ts";
import type { Delta } from "./collection.ts";

/** A collection's items by key. One that stands twice in the same list is a mistake. */
export function keyed<T extends Fields | null>(list: Part, entries: Array<readonly [string, T]>): Map<string, T> {
  const items = new Map<string, T>();
  entries.forEach(([key, value], index) => {
    if (items.has(key)) throw list.at(index).error(`"${key}" stands twice`, "Keep one of the two.");
    items.set(key, value);
  });
  return items;
}

export function mapValues<T, U>(map: Map<string, T>, change: (value: T, key: string) => U): Map<string, U> {
  return new Map([...map].map(([key, value]) => [key, change(value, key)]));
}

/** An addition, with the fields to show on one line. */
export function addition<Spec extends Fields>(after: Spec, shownFields: Fields = after): Delta<Spec> {
  return { after, details: [pairs(shownFields).join(", ")].filter(Boolean) };
}

/** The declared fields that differ. */
export function changedFields<Spec extends Fields>(
  want: Spec,
  have: Fields,
): { before: Partial<Spec>; after: Partial<Spec>; details: string[] } | undefined {
  const keys = changedKeys(pick(have, Object.keys(want)), want);
  if (keys.length === 0) return undefined;
  const [before, after] = [pick(have, keys), pick(want, keys)] as [Partial<Spec>, Partial<Spec>];
  return { before, after, details: differences(before, after) };
}

/** A request for each change. Removals come late, after whatever replaces them. */
export function oneByOne<Value extends Fields, Live extends Fields>(
  request: (change: Change<Value, Live>, context: RequestContext) => Omit<ApiRequest, "changes">,
): (changes: Array<Change<Value, Live>>, context: RequestContext) => ApiRequest[] {
  return (changes, context) =>
    changes.map((change) => ({
      changes: [change],
      ...change.action === "remove" && { turn: "late" },
      ...request(change, context),
    }));
}

/** REST's usual verbs on a list and on its items. */
export function inList(
  action: Change["action"],
  list: string,
  item: unknown,
  body?: Fields,
): Omit<ApiRequest, "changes"> {
  if (action === "add") return { route: `POST ${list}`, body };
  if (action === "remove") return { route: `DELETE ${list}/{item}`, at: { item } };
  return { route: `PATCH ${list}/{item}`, at: { item }, body };
}

/** For an item that GitHub cannot update. If it refuses the new one, the old one is put back. */
export function replacement(list: string, item: unknown, old: Fields, changed: Fields): Omit<ApiRequest, "changes"> {
  const route = `POST ${list}`;
  const clears = { route: `DELETE ${list}/{item}`, at: { item } };
  return { clears, route, body: { ...old, ...changed }, rollback: { route, body: old } };
}

export function addressOfRepo({ owner, name }: Repo): { owner: string; repo: string } {
  return { owner, repo: name };
}
