// The lists by which repos are selected: a team's repos, and every repo's custom properties.
import { canSee } from "../state.ts";
import { forbidden, onOrganization } from "./guards.ts";
import { notFound, paged, type Routes } from "./route.ts";
import { repoShape } from "./shapes.ts";

/** Any member may read these. `repos` are those that the token can see. */
function forMembers(handle): Routes[string] {
  return onOrganization((account, call) => {
    if (!call.grant?.owners.includes(account.login)) return forbidden();
    const repos = call.state.repos.filter((repo) => repo.owner === account.login && canSee(call.grant, repo));
    return handle(account, repos, call);
  }, { open: true });
}

/** A required property's default stands in where a repo has no value. */
export function valuesOf(account, repo) {
  const defaults = Object.entries(account.properties).filter(([, { required }]) => required)
    .map(([name, { default_value = null }]) => [name, default_value]);
  return Object.entries({ ...Object.fromEntries(defaults), ...repo.properties })
    .map(([property_name, value]) => ({ property_name, value }));
}

export const repoTraitRoutes: Routes = {
  "GET /orgs/{org}/teams/{team_slug}/repos": forMembers((account, repos, call) => {
    const team = call.state.withTeams(account).team(call.params.team_slug);
    if (!team) return notFound();
    const has = (one, repo) => !!one && (!!repo.teams[one.slug] || has(one.parent, repo));
    return paged(
      call.url,
      repos.filter((repo) => has(team, repo)),
      (page) => page.map((repo) => repoShape(call, repo)),
    );
  }),

  "GET /orgs/{org}/properties/values": forMembers((account, repos, { url }) =>
    paged(url, repos, (page) =>
      page.map((repo) => ({
        repository_id: repo.id,
        repository_name: repo.name,
        repository_full_name: repo.fullName,
        properties: valuesOf(account, repo),
      })))
  ),

  "GET /orgs/{org}/properties/schema": forMembers((account) =>
    Response.json(Object.entries(account.properties).map(([property_name, rest]) => ({ property_name, ...rest })))
  ),
};
