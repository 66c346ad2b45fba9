// The grants on many repos, read team by team. That costs a request for a hundred teams, in place of one for each repo.
// GraphQL tells only a team's highest built-in role, and not where it comes from, so this answers only where that is enough.
import * as z from "zod";
import { GitHubError, PermissionError } from "../../../github/errors.ts";
import { ORGANIZATION } from "../../../github/repo.ts";
import type { List } from "../../../github/sections.ts";
import type { TargetPlan } from "../../model/state.ts";
import type { PolicyContext } from "../../read/context.ts";
import type { ItemReading, Items } from "../collection/collection.ts";
import { type Grant, grantName, rankOf } from "../grants.ts";
import { readTeamsWithLists } from "../org/teams/lists.ts";
import { enterpriseTeams } from "../org/teams/managers.ts";
import { isEnterpriseTeam } from "../org/teams/slug.ts";
import { ancestorsOf, type LiveTeam, liveTeams } from "../org/teams/team.ts";

/** For no more repos than this, it is as cheap to ask each. */
const FEW_REPOS = 8;

const REPOSITORIES: List = {
  name: "repositories",
  node: "permission node { databaseId }",
  pageSize: 100,
  hasEdges: true,
};

interface TeamNode {
  slug: string;
  repositories: Array<{ permission: string; node: { databaseId: number } }>;
}

interface Access {
  /** By a repo's id: each team's role there. */
  roles: Map<number, Map<string, string>>;
  /** By team: the role that it may have on every repo through a role in the organization. */
  everywhere: Map<string, string>;
  /** The built-in roles that a custom role shows as. */
  customBases: Set<string>;
}

const customRoles = z.object({ custom_roles: z.array(z.object({ base_role: z.string().nullish() })).default([]) });

const organizationRoles = z.object({ roles: z.array(z.object({ id: z.number(), base_role: z.string().nullish() })) });
const assignedTeam = z.object({ slug: z.string() });

const accessOf = new WeakMap<TargetPlan, Promise<Access | undefined>>();

/** Undefined if the repo has to be asked itself. Unless grants are authoritative, it gives only the declared teams. */
export async function grantsByTeam(
  policyContext: PolicyContext,
  { repo, declared, whole, needs: { organization, together, authoritative } }: ItemReading<Grant>,
): Promise<Items<Grant> | undefined> {
  const teams = organization && liveTeams(organization.current);
  if (!teams || whole || (together?.count ?? 0) <= FEW_REPOS) return undefined;
  try {
    const isExact = authoritative?.includes("teams");
    // GraphQL need not list an enterprise's teams.
    if (isExact && (await enterpriseTeams(policyContext)).length > 0) return undefined;
    const access = await accessOf.getOrInsertComputed(organization, () => readAccess(policyContext, teams));
    const roles = access?.roles.get(repo!.id) ?? new Map<string, string>();
    const isNew = (slug: string) =>
      !teams.has(slug) && !isEnterpriseTeam(slug) && !!organization.desired.items.org_teams?.has(slug);
    const slugs = [...new Set([...declared.keys(), ...isExact ? roles.keys() : []])].filter((slug) => !isNew(slug));
    if (!access || !slugs.every((slug) => isDirect(slug, roles, teams, access))) return undefined;
    return new Map(slugs.map((slug) => [slug, { value: { permission: roles.get(slug)! } }]));
  } catch (error) {
    if (error instanceof GitHubError) return undefined;
    throw error;
  }
}

/** Whether a team's role on a repo can only be a grant of just that role to that team. */
function isDirect(slug: string, roles: Map<string, string>, teams: Items<LiveTeam>, access: Access): boolean {
  const role = roles.get(slug);
  if (!role || access.customBases.has(role) || access.everywhere.get(slug) === role) return false;
  return ancestorsOf(slug, (one) => teams.get(one)?.value.parent).every((above) =>
    rankOf(roles.get(above)) < rankOf(role)
  );
}

/** Undefined if it cannot be told. A team that is being renamed is under its new slug, as it is in `teams`. */
async function readAccess(policyContext: PolicyContext, teams: Items<LiveTeam>): Promise<Access | undefined> {
  const { rest, owner, listing } = policyContext;
  const custom = await rest.get(`${ORGANIZATION}/custom-repository-roles`, { org: owner.name }, customRoles).catch(
    (error) => {
      // A plan below Enterprise has none.
      if (error instanceof GitHubError && error.status === 404 && !(error instanceof PermissionError)) return undefined;
      throw error;
    },
  );
  const bases = custom?.custom_roles.map(({ base_role }) => base_role) ?? [];
  if (!bases.every((base) => typeof base === "string")) return undefined;

  const access: Access = { roles: new Map(), everywhere: new Map(), customBases: new Set(bases.map(grantName)) };
  const keys = new Map([...teams].map(([key, { value }]) => [value.slug, key]));
  for (const node of await readTeamsWithLists<TeamNode>(policyContext, { fields: "", lists: [REPOSITORIES] })) {
    const slug = keys.get(node.slug.toLowerCase());
    if (!slug) return undefined;
    if (node.repositories.length >= listing.repos.length) {
      const roles = new Set(node.repositories.map(({ permission }) => grantName(permission)));
      access.everywhere.set(slug, [...roles].sort((a, b) => rankOf(a) - rankOf(b))[0]!);
    }
    for (const { permission, node: { databaseId } } of node.repositories) {
      access.roles.getOrInsertComputed(databaseId, () => new Map()).set(slug, grantName(permission));
    }
  }
  const holders = access.everywhere.size > 0 && await holdersOf(policyContext, [...access.everywhere.values()]);
  for (const slug of access.everywhere.keys()) {
    if (holders && !holders.has(teams.get(slug)!.value.slug)) access.everywhere.delete(slug);
  }
  return access;
}

/** The teams that a role in the organization gives one of these on every repo. Undefined if GitHub does not tell. */
async function holdersOf({ rest, owner }: PolicyContext, given: string[]): Promise<Set<string> | undefined> {
  const [path, org] = [`${ORGANIZATION}/organization-roles`, owner.name];
  try {
    const holders = new Set<string>();
    for (const { id, base_role } of (await rest.get(path, { org }, organizationRoles)).roles) {
      if (!base_role || !given.includes(grantName(base_role))) continue;
      const teams = await rest.list(`${path}/{item}/teams`, { org, item: id }, assignedTeam);
      for (const { slug } of teams) holders.add(slug.toLowerCase());
    }
    return holders;
  } catch (error) {
    if (error instanceof GitHubError) return undefined;
    throw error;
  }
}
