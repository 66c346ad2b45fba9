// A renamed team is compared under its new slug everywhere, so a plan reads the same before and after that write.
import type { Item } from "../../../model/change.ts";
import type { Current, Desired } from "../../../model/state.ts";
import type { Directory } from "../../../read/directory.ts";
import type { Team } from "./team.ts";

/** From the last look at the organization. Repos are read again without it. */
const known = new WeakMap<Directory, Map<string, string>>();

/** An alias stands for its team, unless it is another team that exists besides. */
export function learnRenames(directory: Directory, declared: Map<string, Team>, live: Map<string, Item>): void {
  const renames = new Map<string, string>();
  for (const [slug, { aliases = [] }] of declared) {
    const present = [slug, ...aliases].find((name) => live.has(name));
    for (const alias of aliases) if (alias === present || !live.has(alias)) renames.set(alias, slug);
  }
  known.set(directory, renames);
}

export function newSlug(directory: Directory, slug: string): string {
  return known.get(directory)?.get(slug) ?? slug;
}

/** Changes the keys of a collection whose keys start with a slug: in `target` itself, and in the items that it gives. */
export function underNewSlugs<Spec>(
  directory: Directory,
  kind: string,
  declared: Map<string, Spec>,
  { desired: { removals }, current: { items } }: { desired: Desired; current: Current },
): Map<string, Spec> {
  if (!known.get(directory)?.size) return declared;
  const renamed = (key: string): string => key.replace(/^[^/]+/, (slug) => newSlug(directory, slug));
  const rekeyed = <T>(all: Map<string, T>) => new Map([...all].map(([key, value]) => [renamed(key), value]));
  if (items[kind]) items[kind] = rekeyed(items[kind]);
  if (removals?.[kind]) removals[kind] = removals[kind].map(renamed);
  return rekeyed(declared);
}
