// Finds the teams that an identity provider or the enterprise manages. No list says so, so few teams are asked about.
import pMap from "p-map";
import * as z from "zod";
import { LOOKUPS_AT_ONCE } from "../../../../fleet/fleet.ts";
import { GitHubError, PermissionError } from "../../../../github/errors.ts";
import { ORGANIZATION } from "../../../../github/repo.ts";
import type { PolicyContext } from "../../../read/context.ts";
import { isEnterpriseTeam } from "./slug.ts";

export const TEAMS = `${ORGANIZATION}/teams`;
export const TEAM = `${TEAMS}/{item}`;
export const MEMBERSHIP = `${TEAM}/memberships/{username}`;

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

/** Null if the token may not ask. Undefined where GitHub refuses otherwise, as it does without that feature. */
function askOnce<T>(policyContext: PolicyContext, path: string, at: object, schema: z.ZodType<T>) {
  const { rest, owner } = policyContext;
  return answers.getOrInsertComputed(policyContext, () => new Map()).getOrInsertComputed(
    JSON.stringify([path, at]),
    () =>
      rest.get(path, { org: owner.name, ...at }, schema).catch((error) => {
        if (!(error instanceof GitHubError) || error.isTransient) throw error;
        return error instanceof PermissionError ? null : undefined;
      }),
  ) as Promise<T | null | undefined>;
}

export async function enterpriseTeams(policyContext: PolicyContext): Promise<string[]> {
  if (policyContext.github.serverVersion) return [];
  const all = await askOnce(policyContext, TEAMS, { team_type: "enterprise", per_page: 100 }, z.array(listedTeam));
  return (all ?? []).filter(({ type }) => type === "enterprise").map(({ slug }) => slug.toLowerCase());
}

/** For a team that the token may not ask about, in an organization that has an identity provider's groups. */
const UNKNOWN_MANAGER = "unknown";

/** Who manages each of these teams, for those that are not the organization's to manage. */
export async function managersOf(policyContext: PolicyContext, slugs: string[]): Promise<Map<string, string>> {
  const managers = new Map<string, string>();
  if (slugs.length === 0) return managers;
  const { github } = policyContext;
  async function hasGroups(path: string, at = {}): Promise<boolean | null> {
    const answer = await askOnce(policyContext, path, at, groups);
    if (answer !== null) return !!answer?.groups?.length;
    github.context.ui.warnOnce("the token may not ask which teams an identity provider manages");
    return null;
  }
  const isInUse = ({ ofOrganization }: typeof PROVIDERS[number]) => hasGroups(`${ORGANIZATION}/${ofOrganization}`);
  const providers: typeof PROVIDERS = [];
  for (const provider of PROVIDERS) if (slugs.length <= FEW || await isInUse(provider)) providers.push(provider);
  const ofEnterprise = await enterpriseTeams(policyContext);

  async function managerOf(item: string): Promise<string | undefined> {
    if (isEnterpriseTeam(item) || ofEnterprise.includes(item)) return "the enterprise";
    let isUnknown = false;
    for (const provider of providers) {
      const isLinked = await hasGroups(`${TEAM}/${provider.ofTeam}`, { item });
      if (isLinked) return "an identity provider";
      isUnknown ||= isLinked === null && !!await isInUse(provider);
    }
    if (github.serverVersion && (await askOnce(policyContext, TEAM, { item }, ldap))?.ldap_dn) return "LDAP";
    return isUnknown ? UNKNOWN_MANAGER : undefined;
  }
  await pMap(slugs, async (slug) => {
    const manager = await managerOf(slug);
    if (manager) managers.set(slug, manager);
  }, { concurrency: LOOKUPS_AT_ONCE });
  return managers;
}

/** Whether a team's people are known to be decided elsewhere. */
export function isManaged(managers: Map<string, string>, slug: string): boolean {
  return managers.has(slug) && managers.get(slug) !== UNKNOWN_MANAGER;
}
