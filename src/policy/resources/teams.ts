import * as z from "zod";
import { GitHubError } from "../../github/errors.ts";
import { ADMINISTER, READ_ADMINISTRATION, READ_TEAMS } from "../../github/needs.ts";
import { unionOf } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import type { Item } from "../model/change.ts";
import { needsOrganization } from "../model/fault.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, addressOfRepo, changedFields, oneByOne } from "./collection/items.ts";
import {
  type Grant,
  grantName,
  grantRemoval,
  grantRequest,
  grantRisks,
  grantsEntry,
  grantsSchema,
  loadGrants,
  malformedName,
  misspeltRole,
} from "./grants.ts";
import { underNewSlugs } from "./org/teams/renames.ts";
import { grantsByTeam } from "./teams/by_team.ts";

const team = z.object({ slug: z.string(), permission: z.string(), access_source: z.string().optional() });

export const teams = defineCollection<Grant>()({
  key: "teams",
  noun: "team",
  isCore: true,
  permissions: { plan: READ_ADMINISTRATION, apply: unionOf([ADMINISTER, READ_TEAMS]) },
  manual: "Slug to `pull`, `triage`, `push`, `maintain`, `admin` or a custom role. Only direct grants are managed.",
  grantsAccess: true,

  schema: grantsSchema,
  load: loadGrants,
  faults: (declared, situation) =>
    [...declared].flatMap(([slug, grant]) => [
      ...needsOrganization(situation, true, [slug], "teams"),
      // `plan` looks the team up instead.
      ...situation.live ? [] : malformedName(slug, "a team's slug"),
      ...misspeltRole(slug, grant),
    ]),

  async resolve(declared, directory) {
    const resolved = new Map<string, Grant>();
    for (const [written, grant] of declared) {
      // A token that may not list the teams can still grant them.
      const slug = await directory.teamSlug(written).catch((error) =>
        error instanceof GitHubError ? written : Promise.reject(error)
      );
      resolved.set(slug, grant);
    }
    return resolved;
  },
  async fetch(policyContext, reading) {
    const known = await grantsByTeam(policyContext, reading);
    if (known) return known;
    const found = (await policyContext.rest.list(`${REPO}/teams`, addressOfRepo(reading.repo!), team)).map((
      { slug, permission, access_source = "direct" },
    ): [string, Item<Grant>] => [
      slug.toLowerCase(),
      { value: { permission: grantName(permission) }, isInherited: access_source !== "direct" },
    ]);
    // A team can be listed twice, and then its direct grant counts.
    return [...found, ...found.filter(([, { isInherited }]) => !isInherited)];
  },
  cost: { path: "/teams" },
  adapt: (declared, _, { directory }, __, target) =>
    Promise.resolve(underNewSlugs(directory, "teams", declared, target)),

  add: (want) => addition(want),
  update: (want, { value }) => changedFields(want, value),
  remove: grantRemoval,
  risks: grantRisks,
  requests: oneByOne((change) => grantRequest(`/orgs/{org}/teams/{item}${REPO}`, change)),

  toSpec: (have) => have,
  toEntry: grantsEntry,
});
