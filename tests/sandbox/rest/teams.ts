import { PERMISSIONS, rank } from "../access.ts";
import { onOrganization, onRepo } from "./guards.ts";
import { failure, invalid, noContent, notFound, paged, type Routes } from "./route.ts";

export function unknownPermission(account, permission: string): Response | undefined {
  const isKnown = PERMISSIONS.includes(permission) || account.customRoles.some(({ name }) => name === permission);
  return isKnown ? undefined : invalid("Repository", `${permission} is not a valid permission`);
}

function teamShape({ origin, account }, { id, slug }) {
  const url = `${origin}/api/v3/orgs/${account.login}/teams/${slug}`;
  return {
    id,
    node_id: `T_${id}`,
    slug,
    name: slug,
    description: null,
    type: "organization",
    permission: "pull",
    parent: null,
    url,
    html_url: `${origin}/orgs/${account.login}/teams/${slug}`,
    members_url: `${url}/members{/member}`,
    repositories_url: `${url}/repos`,
  };
}

function grantShape(call, repo, team) {
  const permission = repo.teams[team.slug] ?? team.orgWide;
  return {
    ...teamShape(call, team),
    permission,
    // Only the base of a custom role shows here.
    permissions: Object.fromEntries(PERMISSIONS.map((name, place) => [name, place <= rank(call.account, permission)])),
    access_source: repo.teams[team.slug] ? "direct" : "organization",
  };
}

function onTeam(handle) {
  return onRepo((repo, call) => {
    const { account, params, state } = call;
    const team = state.account(params.org) === account && state.withTeams(account).team(params.team_slug);
    return team ? handle(team, repo, call) : notFound();
  });
}

export const teamRoutes: Routes = {
  "GET /orgs/{org}/teams": onOrganization((account, call) =>
    paged(call.url, call.state.withTeams(account).teams, (page) => page.map((team) => teamShape(call, team)))
  ),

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
