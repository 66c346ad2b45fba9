// A file whose `teams` and `branches` disagree.
import type { Fleet } from "../../../fleet/fleet.ts";
import { UserError } from "../../../ui/errors.ts";
import { placeIn } from "../../model/place.ts";
import type { Layer } from "../../model/policy.ts";
import { listsIn } from "../../resources/branch_protection/lists.ts";
import { ancestorsOf } from "../../resources/org/teams/team.ts";

const READ_ONLY = ["pull", "triage"];

/**
 * GitHub drops a team without write access from a rule's lists, and says nothing. Gives the refusal for a team that
 * the layer's exact `teams` leave without it. A team that cannot be looked up is given the benefit of the doubt.
 */
export async function faultOfAccess({ items, reconcile, parts }: Layer, fleet: Fleet): Promise<string | undefined> {
  if (reconcile?.teams !== "authoritative" || fleet.owner.kind === "user") return undefined;
  const mayWrite = (slug: string): boolean => !READ_ONLY.includes(items.teams!.get(slug)?.permission ?? "pull");
  const doubtful = [...items.branch_protection ?? []].flatMap(([branch, rule]) =>
    listsIn(rule!).flatMap(([, { teams }]) => teams.filter((slug) => !mayWrite(slug)).map((slug) => ({ branch, slug })))
  );
  if (doubtful.length === 0) return undefined;
  const parents = await fleet.traits.teamParents("teams").catch((error) => {
    if (!(error instanceof UserError)) throw error;
  });
  const found = doubtful.find(({ slug }) =>
    parents?.has(slug) && !ancestorsOf(slug, (one) => parents.get(one)).some(mayWrite)
  );
  return found &&
    `${placeIn(parts!, ["teams"]).where}: the protection of ${found.branch} names the team ${found.slug}, and GitHub ` +
      "takes only a team with write access. Give it `permission: push` under teams.";
}
