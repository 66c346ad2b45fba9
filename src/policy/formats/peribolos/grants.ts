// The `repos` of peribolos's teams, turned into the `teams` of repos.
import type { Part } from "../../../config/part.ts";
import type { Warn } from "../../../ui/errors.ts";
import type { Layer, Policy } from "../../model/policy.ts";
import { grantName } from "../../resources/grants.ts";
import { slugOf } from "../../resources/org/teams/slug.ts";
import { reposWithGrants } from "../native/team_repos.ts";
import { OwnRepos } from "../own_repos.ts";
import { grantsIn } from "./keys.ts";

type Grants = Pick<Policy, "groups" | "repositories">;

/** Once any team has `repos`, every repo has only the teams that name it. */
export function readGrants(teams: Part[], owner: string | undefined, warn: Warn): Grants {
  if (!teams.some((team) => team.at("repos").exists)) return { groups: [], repositories: [] };
  const names = new OwnRepos(owner, warn);
  const grants = teams.flatMap((team) =>
    Object.entries(grantsIn(team.at("repos"))).map(([written, role]) => {
      const part = team.at("repos").at(written);
      return { part, permission: grantName(role), slug: slugOf(team.key), name: names.name(part, written) };
    })
  );
  const layer: Layer = { settings: {}, items: { teams: new Map() }, reconcile: { teams: "authoritative" } };
  return { groups: [{ name: "all", match: {}, layer }], repositories: reposWithGrants(grants) };
}
