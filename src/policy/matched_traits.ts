// What it takes to tell which repos a group's `match` on teams or custom properties will take.
import type { LabelledCriteria, Traits } from "../fleet/criteria.ts";
import type { Fleet } from "../fleet/fleet.ts";
import type { Planned } from "../fleet/trait_reader.ts";
import type { Repo } from "../github/repo.ts";
import { ConfigError } from "../ui/errors.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import { layersOf, mergeLayers, partsOf } from "./model/layers.ts";
import type { Policy } from "./model/policy.ts";
import type { TargetPlan } from "./model/state.ts";
import { ownAliases } from "./resources/org/teams/renames.ts";
import { TEAMS_KEY } from "./resources/org/teams/team.ts";
import { DEFINITIONS } from "./resources/properties/review.ts";

/** What the policy says of a team. A null parent puts it at the top. */
interface DeclaredTeam {
  parent?: string | null;
  aliases?: string[];
}

/**
 * Gives the function that reads, for some repos, the traits by which the groups and the selection judge them. It puts
 * what GitHub has on the repos, and gives each one's traits as they are once the policy has moved its teams.
 */
export async function traitsReader(
  policy: Policy,
  { traits, selection }: Fleet,
): Promise<(repos: Repo[]) => Promise<Map<Repo, Traits>>> {
  const all = matchesOf(policy);
  const { org_teams, org_properties } = mergeLayers(policy.organization ? [policy.organization] : []).items;
  const declared = (org_teams ?? new Map()) as Map<string, DeclaredTeam>;
  const planned: Planned = {
    properties: [...org_properties ?? []].map(([property_name, definition]) => ({ ...definition, property_name })),
  };
  /** The teams that leave their parent, each with the label of a match that needs it. */
  const moving = new Map<string, string>();

  // GitHub's list of a team's repos is the whole truth, unless the policy changes grants or teams.
  const changesTeams = org_teams || layersOf(policy).some(({ items }) => items.teams);
  for (const { criteria, label } of changesTeams ? all.filter(({ criteria }) => criteria.teams?.length) : []) {
    const live = await traits.teamParents(label("teams"));
    criteria.grantees = [...new Set(criteria.teams!.flatMap((slug) => grantees(slug, live, declared)))];
    planned.absentTeams ??= new Set([...declared].flatMap(([slug, { aliases = [] }]) => [slug, ...aliases]))
      .difference(live);
    for (const slug of criteria.grantees) {
      const staying = new Set(grantees(slug, live, declared));
      const losesOne = grantees(slug, live, new Map()).some((above) => !staying.has(above));
      if (losesOne) moving.set(slug, label("teams"));
    }
  }
  return async (repos) => {
    await traits.fill(repos, selection.criteria);
    await traits.fill(repos, all, planned);
    const after = new Map<Repo, Traits>(repos.map((repo) => [repo, repo]));
    for (const [slug, label] of moving) {
      for (const repo of await traits.inheritedBy(slug, repos, label)) {
        after.set(repo, { ...repo, teams: after.get(repo)!.teams?.filter((other) => other !== slug) });
      }
    }
    return after;
  };
}

/** Refuses a match on a team or a property that the plan deletes, since no later plan could be made. */
export function checkMatchesRemain(policy: Policy, plans: TargetPlan[]): void {
  const removals = plans.find(({ isOrganization }) => isOrganization)?.changes.filter(({ action }) =>
    action === "remove"
  );
  for (const { criteria, label } of matchesOf(policy)) {
    const named = [
      ["teams", TEAMS_KEY, criteria.teams ?? []],
      ["properties", DEFINITIONS, Object.keys(criteria.properties ?? {})],
    ] as const;
    for (const [key, kind, names] of named) {
      const gone = names.find((name) =>
        removals?.some((one) => one.kind === kind && equalsIgnoringCase(one.key, name))
      );
      if (gone === undefined) continue;
      throw new ConfigError(
        `${label(key)}: ${gone} would be deleted, since org.${key} is authoritative and does not have it`,
        `Declare it under org.${key}, or take it out of the match.`,
      );
    }
  }
}

function matchesOf(policy: Policy): LabelledCriteria[] {
  const matching = partsOf(policy).flatMap(({ groups }) => groups).filter(({ match }) => match);
  return [...Map.groupBy(matching, ({ match }) => match!)].map(([criteria, groups]) => {
    const written = groups.flatMap(({ layer }) => layer.parts ?? []).findLast((part) => part.at("match").exists);
    return {
      criteria,
      label: (key) => `${written ? `${written.at("match").at(key).where}: ` : ""}the group ${groups[0]!.name}'s ${key}`,
    };
  });
}

/**
 * The slugs whose grants a team will have: its own, and those of the teams above it. A team also counts under each alias
 * that is not another team's slug. `live` gives each team's parent on GitHub.
 */
export function grantees(
  slug: string,
  live: Map<string, string | undefined>,
  declared: Map<string, DeclaredTeam>,
): string[] {
  const teams = [...declared].map(([next, { aliases = [], parent }]) => {
    const slugs = [next, ...ownAliases(next, aliases, live)];
    return { slugs, present: slugs.find((name) => live.has(name)), parent };
  });
  const found = new Set([slug]);
  for (const one of found) {
    const team = teams.find(({ slugs }) => slugs.includes(one));
    const parent = team?.parent === undefined ? live.get(team?.present ?? one) : team.parent;
    for (const other of [...team?.slugs ?? [], parent]) if (other) found.add(other);
  }
  return [...found];
}
