// What it takes to tell which repos a group's `match` on teams or custom properties will take.
import type { LabelledCriteria } from "../fleet/criteria.ts";
import type { Fleet } from "../fleet/fleet.ts";
import type { Planned } from "../fleet/trait_reader.ts";
import type { Repo } from "../github/repo.ts";
import type { Fields } from "./model/json.ts";
import { layersOf, mergeLayers, partsOf } from "./model/layers.ts";
import type { Group, Match, Policy } from "./model/policy.ts";

/** What the policy says of a team. A null parent puts it at the top. */
interface DeclaredTeam {
  parent?: string | null;
  aliases?: string[];
}

/** Gives the function that reads, for some repos, the traits by which the groups and the selection judge them. */
export async function traitsReader(policy: Policy, fleet: Fleet): Promise<(repos: Repo[]) => Promise<void>> {
  const matching = partsOf(policy).flatMap(({ groups }) => groups).filter(({ match }) => match);
  const all = [...Map.groupBy(matching, ({ match }) => match!)].map(([match, groups]) => labelled(match, groups));
  const { org_teams, org_properties } = mergeLayers(policy.organization ? [policy.organization] : []).items;
  const planned: Planned = {
    properties: [...org_properties ?? []].map(([property_name, definition]) => ({ ...definition, property_name })),
    newTeams: new Set(),
  };

  // GitHub's list of a team's repos is the whole truth, unless the policy changes grants or teams.
  const changesTeams = org_teams || layersOf(policy).some(({ items }) => items.teams);
  for (const { criteria, label } of changesTeams ? all.filter(({ criteria }) => criteria.teams?.length) : []) {
    const live = await fleet.traits.teamParents(label("teams"));
    const declared = (org_teams ?? new Map<string, Fields>()) as Map<string, DeclaredTeam>;
    criteria.teams = [...new Set(criteria.teams!.flatMap((slug) => grantees(slug, live, declared)))];
    for (const slug of declared.keys()) if (!live.has(slug)) planned.newTeams!.add(slug);
  }
  return async (repos) => {
    await fleet.traits.fill(repos, fleet.selection.criteria);
    await fleet.traits.fill(repos, all, planned);
  };
}

function labelled(criteria: Match, groups: Group[]): LabelledCriteria {
  const written = groups.flatMap(({ layer }) => layer.parts ?? []).findLast((part) => part.at("match").exists);
  return {
    criteria,
    label: (key) => `${written ? `${written.at("match").at(key).where}: ` : ""}the group ${groups[0]!.name}'s ${key}`,
  };
}

/**
 * The slugs whose grants a team will have: its own, and those of the teams above it. One that is being renamed counts
 * under both of its slugs. `live` gives each team's parent on GitHub.
 */
export function grantees(
  slug: string,
  live: Map<string, string | undefined>,
  declared: Map<string, DeclaredTeam>,
): string[] {
  const renames = [...declared].flatMap(([next, { aliases = [] }]) => {
    const former = live.has(next) ? undefined : aliases.find((alias) => live.has(alias));
    return former ? [{ former, next }] : [];
  });
  const found = new Set([slug]);
  for (const one of found) {
    const { former = one, next = one } = renames.find((rename) => one === rename.former || one === rename.next) ?? {};
    const { parent = live.get(former) } = declared.get(next) ?? {};
    for (const other of [next, former, parent]) if (other) found.add(other);
  }
  return [...found];
}
