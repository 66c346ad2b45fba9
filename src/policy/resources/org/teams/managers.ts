// Finds the teams that an identity provider or the enterprise manages. No list says so, so few teams are asked about.
import pMap from "p-map";
import * as z from "zod";
import { LOOKUPS_AT_ONCE } from "../../../../fleet/fleet.ts";
import { GitHubError } from "../../../../github/errors.ts";
import { ORGANIZATION } from "../../../../github/repo.ts";
import type { PolicyContext } from "../../../read/context.ts";
import { isEnterpriseTeam } from "./slug.ts";

export const TEAMS = `${ORGANIZATION}/teams`;
export const TEAM = `${TEAMS}/{item}`;

/** Team synchronization, and managed users. */
const PROVIDERS = [
  { ofOrganization: "team-sync/groups", ofTeam: "team-sync/group-mappings" },
  { ofOrganization: "external-groups", ofTeam: "external-groups" },
];
/** For more teams than this, it is cheaper to ask first whether the organization has any groups. */
const FEW = 3;

const groups = z.object({ groups: z.array(z.object({})).nullish() }).transform(({ groups }) => ({
  groups: groups?.slice(0, 1),
}));
const listedTeam = z.object({ slug: z.string(), type: z.string().optional() });
const ldap = z.object({ ldap_dn: z.string().nullish() });

/** An apply looks at the organization several times. */
const answers = new WeakMap<PolicyContext, Map<string, Promise<unknown>>>();

/** Undefined where GitHub refuses, as it does in an organization without that feature. */
function askOnce<T>(policyContext: PolicyContext, path: string, at: object, schema: z.ZodType<T>) {
  const { rest, owner } = policyContext;
  return answers.getOrInsertComputed(policyContext, () => new Map()).getOrInsertComputed(
    JSON.stringify([path, at]),
    () =>
      rest.get(path, { org: owner.name, ...at }, schema).catch((error) => {
        if (!(error instanceof GitHubError) || error.isTransient) throw error;
      }),
  ) as Promise<T | undefined>;
}

export async function enterpriseTeams(policyContext: PolicyContext): Promise<string[]> {
  if (policyContext.github.serverVersion) return [];
  const all = await askOnce(policyContext, TEAMS, { team_type: "enterprise", per_page: 100 }, z.array(listedTeam));
  return (all ?? []).filter(({ type }) => type === "enterprise").map(({ slug }) => slug.toLowerCase());
}

/** Who manages each of these teams, for those that are not the organization's to manage. */
export async function managersOf(policyContext: PolicyContext, slugs: string[]): Promise<Map<string, string>> {
  const managers = new Map<string, string>();
  if (slugs.length === 0) return managers;
  const hasGroups = async (path: string, at = {}): Promise<boolean> =>
    !!(await askOnce(policyContext, path, at, groups))?.groups?.length;
  const paths: string[] = [];
  for (const { ofOrganization, ofTeam } of PROVIDERS) {
    if (slugs.length <= FEW || await hasGroups(`${ORGANIZATION}/${ofOrganization}`)) paths.push(`${TEAM}/${ofTeam}`);
  }
  const ofEnterprise = await enterpriseTeams(policyContext);

  await pMap(slugs, async (item) => {
    if (isEnterpriseTeam(item) || ofEnterprise.includes(item)) return managers.set(item, "the enterprise");
    for (const path of paths) if (await hasGroups(path, { item })) return managers.set(item, "an identity provider");
    const isMapped = policyContext.github.serverVersion &&
      (await askOnce(policyContext, TEAM, { item }, ldap))?.ldap_dn;
    return isMapped && managers.set(item, "LDAP");
  }, { concurrency: LOOKUPS_AT_ONCE });
  return managers;
}
