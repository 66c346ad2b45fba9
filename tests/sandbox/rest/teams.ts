import { PERMISSIONS, rank, ROLES } from "../access.ts";
import { nextId } from "../ids.ts";
import { slugFrom, withAncestors, withDescendants } from "../teams.ts";
import { onOrganization, onRepo } from "./guards.ts";
import { ABRIDGED, failure, invalid, noContent, notFound, paged, type Routes } from "./route.ts";

export function unknownPermission(account, permission: string): Response | undefined {
  const isKnown = PERMISSIONS.includes(permission) || account.customRoles.some(({ name }) => name === permission);
  return isKnown ? undefined : invalid("Repository", `${permission} is not a valid permission`);
}

export function teamShape(call, team) {
  const { origin, account } = call;
  const { id, slug, name = slug, description = null, privacy = "closed", managedBy } = team;
  const url = `${origin}/api/v3/orgs/${account.login}/teams/${slug}`;
  const { parent: _, ...parent } = team.parent ? teamShape(call, team.parent) : {};
  return {
    id,
    node_id: `T_${id}`,
    slug,
    name,
    description,
    privacy,
    notification_setting: team.notification_setting ?? "notifications_enabled",
    type: managedBy === "enterprise" ? "enterprise" : "organization",
    permission: "pull",
    parent: team.parent ? parent : null,
    url,
    html_url: `${origin}/orgs/${account.login}/teams/${slug}`,
    members_url: `${url}/members{/member}`,
    repositories_url: `${url}/repos`,
  };
}

function oneTeam(call, team, status = 200): Response {
  const ldap = team.managedBy === "ldap" && { ldap_dn: `cn=${team.slug}` };
  return Response.json({ ...teamShape(call, team), ...ldap }, { status, headers: ABRIDGED });
}

/** A child team shows the role of a team above it, where that is higher than its own. */
function shownRole({ account }, repo, team): string | undefined {
  const roles = [repo.teams[team.slug] ?? team.orgWide, ...withAncestors(team).map(({ slug }) => repo.teams[slug])];
  return roles.filter(Boolean).sort((a, b) => rank(account, b) - rank(account, a))[0];
}

function grantShape(call, repo, team) {
  const { parent, ...shape } = teamShape(call, team);
  const permission = shownRole(call, repo, team);
  return {
    ...shape,
    parent: parent && { ...parent, permission: shownRole(call, repo, team.parent) ?? "pull" },
    permission,
    // Only the base of a custom role shows here.
    permissions: Object.fromEntries(PERMISSIONS.map((name, place) => [name, place <= rank(call.account, permission)])),
    access_source: repo.teams[team.slug] ? "direct" : "organization",
  };
}

function onTeam(handle) {
  return onRepo((repo, call) => {
    const { account, params, state } = call;
    const team = state.account(params.org) === account &&
      (account.team(params.team_slug) ?? state.withTeams(account).team(params.team_slug));
    return team ? handle(team, repo, call) : notFound();
  });
}

/** A route under one team. That of an enterprise can only be read here. */
export function onOwnTeam(handle) {
  return onOrganization((account, call) => {
    const { team_slug: slug } = call.params;
    const team = account.team(slug) ?? call.state.withTeams(account).team(slug);
    if (!team) return notFound();
    const isRefused = team.managedBy === "enterprise" && call.method !== "GET";
    return isRefused ? failure(422, "An enterprise team cannot be changed by an organization.") : handle(team, call);
  });
}

/** Gives `team` what a request says, or refuses it all. Its grants follow a new slug. */
function change(team, { account, state, body: { parent_team_id: parentId, ...fields } }): Response | undefined {
  const parent = parentId === undefined ? team.parent : account.teams.find(({ id }) => id === parentId);
  const slug = fields.name === undefined ? team.slug : slugFrom(fields.name);
  const isSecret = (fields.privacy ?? team.privacy) === "secret";
  const refusal = [
    [(account.team(slug) ?? team) !== team, "Name must be unique for this org"],
    [parentId && !parent, "Parent team does not exist"],
    [parent?.privacy === "secret", "Parent team can't be secret"],
    [parent?.managedBy, "Parent team can't be externally managed"],
    [parent && withAncestors(parent).includes(team), "Parent team can't be a descendant"],
    [isSecret && parent, "Visibility can't be secret for a child team"],
    [isSecret && account.teams.some((other) => other.parent === team), "Visibility can't be secret for a parent team"],
  ].find(([applies]) => applies);
  if (refusal) return invalid("Team", refusal[1]);
  if (team.slug && slug !== team.slug) moveGrants(state, account, team.slug, slug);
  return void Object.assign(team, fields, { slug, parent });
}

/** Without `to`, they are dropped. */
function moveGrants({ repos }, account, from: string, to?: string) {
  for (const { teams, protectionRules, environments } of repos.filter(({ owner }) => owner === account.login)) {
    if (to && teams[from]) teams[to] = teams[from];
    delete teams[from];
    for (const environment of Object.values(environments).filter(({ reviewers }) => reviewers)) {
      environment.reviewers = environment.reviewers.flatMap((one) => one.team !== from ? one : to ? { team: to } : []);
    }
    for (const rule of protectionRules) {
      for (const key of Object.keys(rule).filter((key) => key.endsWith("Allowances"))) {
        rule[key] = rule[key].flatMap((one) => one === from ? to ?? [] : one);
      }
    }
  }
}

export const teamRoutes: Routes = {
  "GET /orgs/{org}/teams": onOrganization((account, call) => {
    const type = call.url.searchParams.get("team_type") ?? "all";
    const teams = call.state.withTeams(account).teams.filter(({ managedBy }) =>
      type === "all" || (type === "enterprise") === (managedBy === "enterprise")
    );
    return paged(call.url, teams, (page) => page.map((team) => teamShape(call, team)));
  }),

  "GET /orgs/{org}/organization-roles": onOrganization(() => {
    const roles = ROLES.map((base_role, id) => ({ id, name: `all_repo_${base_role}`, base_role }));
    return Response.json({ total_count: roles.length, roles }, { headers: ABRIDGED });
  }),

  "GET /orgs/{org}/organization-roles/{role_id}/teams": onOrganization((account, call) => {
    const teams = account.teams.filter(({ orgWide }) => orgWide && rank(account, orgWide) === +call.params.role_id);
    return paged(call.url, teams, (page) => page.map((team) => teamShape(call, team)));
  }),

  "POST /orgs/{org}/teams": onOrganization((account, call) => {
    const { grant: { user }, body } = call;
    const creator = () => user && account.hasMember(user) ? [user] : [];
    const privacy = body.parent_team_id ? "closed" : "secret";
    const team = { id: nextId(), privacy, members: creator(), maintainers: creator() };
    const refused = change(team, call);
    if (refused) return refused;
    // An App's new team is not nested, and nothing says so.
    if (!user) team.parent = undefined;
    account.teams.push(team);
    return oneTeam(call, team, 201);
  }),

  "GET /orgs/{org}/teams/{team_slug}": onOwnTeam((team, call) => oneTeam(call, team)),

  "PATCH /orgs/{org}/teams/{team_slug}": onOwnTeam((team, call) => change(team, call) ?? oneTeam(call, team)),

  "DELETE /orgs/{org}/teams/{team_slug}": onOwnTeam((team, { account, state }) => {
    const gone = withDescendants(account, team);
    account.teams = account.teams.filter((other) => !gone.includes(other));
    for (const { slug } of gone) moveGrants(state, account, slug);
    return noContent();
  }),

  "GET /repos/{owner}/{repo}/teams": onRepo((repo, call) => {
    const teams = call.state.withTeams(call.account, [repo]).teams
      .filter(({ slug, orgWide }) => repo.teams[slug] ?? orgWide);
    return paged(call.url, teams, (page) => page.map((team) => grantShape(call, repo, team)));
  }),

  "PUT /orgs/{org}/teams/{team_slug}/repos/{owner}/{repo}": onTeam((team, repo, { account, body }) => {
    const { permission = "pull" } = body;
    const refused = unknownPermission(account, permission);
    if (!refused) repo.teams[team.slug] = permission;
    return refused ?? noContent();
  }),

  "DELETE /orgs/{org}/teams/{team_slug}/repos/{owner}/{repo}": onTeam((team, repo) => {
    if (team.orgWide && !repo.teams[team.slug]) return failure(422, "This team's access comes from the organization.");
    delete repo.teams[team.slug];
    return noContent();
  }),
};
