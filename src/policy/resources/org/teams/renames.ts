// A renamed team is compared under its new slug everywhere, so a plan reads the same before and after that write.
import type { Item } from "../../../model/change.ts";
import { isFields, type Json } from "../../../model/json.ts";
import type { Current, Desired } from "../../../model/state.ts";
import type { Directory } from "../../../read/directory.ts";
import type { Reversal } from "../../resource.ts";
import { liveTeams, MEMBERS_KEY, type Team, TEAMS_KEY } from "./team.ts";

/** From the last look at the organization. Repos are read again without it. */
const known = new WeakMap<Directory, Map<string, string>>();

/** An alias stands for its team, unless it is another team that exists besides. */
export function ownAliases(slug: string, aliases: string[], live: Map<string, unknown>): string[] {
  const present = [slug, ...aliases].find((name) => live.has(name));
  return aliases.filter((alias) => alias === present || !live.has(alias));
}

export function learnRenames(directory: Directory, declared: Map<string, Team>, live: Map<string, Item>): void {
  const renames = new Map<string, string>();
  for (const [slug, { aliases = [] }] of declared) {
    for (const alias of ownAliases(slug, aliases, live)) renames.set(alias, slug);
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

/** A recorded team can have another slug by now, above all when an undo was cut short after renaming it back. */
export function followRenames(recorded: Reversal[], current: Current): (reversal: Reversal) => Reversal {
  const byId = new Map([...liveTeams(current) ?? []].map(([slug, { id }]) => [id, slug]));
  const slugs = new Map(recorded.filter(({ id }) => id !== undefined).map(({ key, id }) => [key, byId.get(id)]));
  const today = (slug: string): string => slugs.get(slug) ?? slug;
  const naming = (field: string, holder: Json | undefined): Json | undefined =>
    isFields(holder) && typeof holder[field] === "string" ? { ...holder, [field]: today(holder[field]) } : holder;
  const withReviewers = (environment: Json | undefined): Json | undefined =>
    isFields(environment) && Array.isArray(environment.reviewers)
      ? { ...environment, reviewers: environment.reviewers.map((one) => naming("team", one)!) }
      : environment;
  return (reversal) => {
    const { kind, key, before, after } = reversal;
    if (kind === TEAMS_KEY) return { ...reversal, before: naming("parent", before), after: naming("parent", after) };
    if (kind === "environments") return { ...reversal, before: withReviewers(before), after: withReviewers(after) };
    return [MEMBERS_KEY, "teams"].includes(kind) ? { ...reversal, key: key.replace(/^[^/]+/, today) } : reversal;
  };
}
