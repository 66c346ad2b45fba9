// `org.teams.SLUG.repos`: grants that are written beside the team, and mean the same as a repo's `teams`.
import type { Part } from "../../../config/part.ts";
import { equalsIgnoringCase } from "../../../ui/text.ts";
import { emptyLayer, type NamedRepo } from "../../model/policy.ts";
import { type Grant, grantsSchema } from "../../resources/grants.ts";
import { slugOf } from "../../resources/org/teams/slug.ts";
import type { OwnRepos } from "../own_repos.ts";

export interface TeamGrant extends Grant {
  part: Part;
  /** The repo's. */
  name: string;
  slug: string;
}

/** `declared` are the file's own `repositories`. */
export function reposOfTeams(teams: Part, repos: OwnRepos, declared: NamedRepo[]): NamedRepo[] {
  const all = (teams.value ? teams.entries() : []).flatMap((team) =>
    Object.entries(team.at("repos").parse(grantsSchema) ?? {}).map(([written, permission]) => {
      const part = team.at("repos").at(written);
      return { part, permission, name: repos.name(part, written), slug: slugOf(team.key) };
    })
  );
  return reposWithGrants(all, declared);
}

/** One for each repo that a team names. */
export function reposWithGrants(all: TeamGrant[], declared: NamedRepo[] = []): NamedRepo[] {
  return [...Map.groupBy(all, ({ name }) => name.toLowerCase()).values()].map((grants) => {
    const { name, part: { where } } = grants[0]!;
    const own = declared.find((repo) => equalsIgnoringCase(repo.name, name))?.layers.at(-1)?.items.teams;
    const granted = new Map<string, Grant>();
    for (const { part, slug, permission } of grants) {
      const other = (granted.get(slug) ?? own?.get(slug))?.permission ?? permission;
      if (other !== permission) throw part.error(`${slug} is also given ${other} on ${name}`, "Keep one of the two.");
      granted.set(slug, { permission });
    }
    const layer = { ...emptyLayer(), items: { teams: granted }, parts: grants.map(({ part }) => part) };
    return { name, where, layers: [layer], isMention: true, skipsDefaults: true };
  });
}
