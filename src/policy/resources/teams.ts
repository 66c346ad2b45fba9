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
import { hiddenBy, type LiveGrant } from "./teams/inherited.ts";

const team = z.object({
  slug: z.string(),
  permission: z.string(),
  access_source: z.string().optional(),
  parent: z.object({ slug: z.string(), permission: z.string().optional() }).nullish(),
});

function grantsFrom(listed: Array<z.output<typeof team>>): Array<[string, Item<LiveGrant>]> {
  const found = listed.map(({ slug, permission, access_source = "direct", parent }): [string, Item<LiveGrant>] => {
    // A parent that is not listed has its role from a team further up, which is.
    const isShared = listed.some((other) => other.slug !== slug && other.permission === permission);
    const above = parent && isShared ? listed.find((other) => other.slug === parent.slug) ?? parent : undefined;
    const value = {
      permission: grantName(permission),
      ...above?.permission === permission && { sameAsParent: above.slug.toLowerCase() },
    };
    return [slug.toLowerCase(), { value, isInherited: access_source !== "direct" }];
  });
  // A team can be listed twice, and then its direct grant counts.
  return [...found, ...found.filter(([, { isInherited }]) => !isInherited)];
}

export const teams = defineCollection<Grant, LiveGrant>()({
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
    return await grantsByTeam(policyContext, reading) ??
      grantsFrom(await policyContext.rest.list(`${REPO}/teams`, addressOfRepo(reading.repo!), team));
  },
  cost: { path: "/teams" },
  adapt: (declared, _, { directory }, __, target) =>
    Promise.resolve(underNewSlugs(directory, "teams", declared, target)),

  add: (want) => addition(want),
  update(want, { value }, { key, all, comparison }) {
    const above = hiddenBy(want, value, all, comparison);
    if (!above) return changedFields(want, value);
    return void comparison!.found.notes.push(
      `the team ${key} has ${value.permission} through ${above}, so GitHub does not show whether its own role is ` +
        want.permission,
    );
  },
  remove: grantRemoval,
  risks: grantRisks,
  requests: oneByOne((change, { changes }) => ({
    ...grantRequest(`/orgs/{org}/teams/{item}${REPO}`, change),
    // A team keeps its access if the one that may replace it did not get any.
    dependsOn: change.after ? [] : changes.filter(({ kind, action }) => kind === change.kind && action === "add"),
  })),

  toSpec: ({ permission }) => ({ permission }),
  toEntry: grantsEntry,
});
