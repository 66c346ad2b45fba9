import { sameName } from "../ids.ts";
import { invitationOf, invitationsLeft, invite } from "../people.ts";
import { among, invitedRole, inviteesOf, joinTeam, leaveTeam, roleIn } from "../teams.ts";
import { onOrganization } from "./guards.ts";
import { failure, invalid, noContent, notFound, type Routes } from "./route.ts";
import { onOwnTeam } from "./teams.ts";

const MEMBERSHIP = "/orgs/{org}/teams/{team_slug}/memberships/{username}";

function onMembership(handle) {
  return onOwnTeam((team, call) =>
    team.managedBy ? failure(403, "This team's membership is managed by an identity provider.") : handle(team, call)
  );
}

/** An organization without that kind of identity provider is refused the question. */
function groupRoutes(kind: string, ofOrganization: string, ofTeam: string, group, refusal: () => Response): Routes {
  const answer = ({ teams }, asked) =>
    teams.some(({ managedBy }) => managedBy === kind)
      ? Response.json({ groups: asked.filter(({ managedBy }) => managedBy === kind).map(group) })
      : refusal();
  return {
    [`GET /orgs/{org}/${ofOrganization}`]: onOrganization((account) => answer(account, account.teams)),
    [`GET /orgs/{org}/teams/{team_slug}/${ofTeam}`]: onOwnTeam((team, { account }) => answer(account, [team])),
  };
}

export const teamMemberRoutes: Routes = {
  [`GET ${MEMBERSHIP}`]: onOwnTeam((team, { account, url, params: { username } }) => {
    if (among(team.members, username)) {
      return Response.json({ url: url.href, role: roleIn(account, team, username), state: "active" });
    }
    const invitation = inviteesOf(account, team).find(({ login }) => sameName(login, username));
    if (!invitation) return notFound();
    return Response.json({ url: url.href, role: invitedRole(team, username), state: "pending" });
  }),

  [`PUT ${MEMBERSHIP}`]: onMembership((team, { account, state, params, url, body: { role = "member" } }) => {
    const isMember = account.hasMember(params.username);
    const { login, type } = isMember ? { login: params.username } : state.knownUser(params.username) ?? {};
    if (!login) return notFound();
    if (type === "Organization") return invalid("TeamMember", "Cannot add an organization as a member.");
    if (isMember) {
      joinTeam(team, login, role);
      return Response.json({ url: url.href, role: roleIn(account, team, login), state: "active" });
    }
    if (!invitationOf(account, login)) {
      if (invitationsLeft(account) <= 0) return invalid("OrganizationInvitation", "Over invitation rate limit");
      invite(account, login, "member");
    }
    (team.invited ??= {})[login] = role;
    return Response.json({ url: url.href, role, state: "pending" });
  }),

  [`DELETE ${MEMBERSHIP}`]: onMembership((team, { params: { username } }) => {
    if (!among([...team.members ?? [], ...Object.keys(team.invited ?? {})], username)) return notFound();
    leaveTeam(team, username);
    return noContent();
  }),

  ...groupRoutes(
    "team-sync",
    "team-sync/groups",
    "team-sync/group-mappings",
    ({ id, slug }) => ({ group_id: String(id), group_name: `${slug}-group`, group_description: "" }),
    () => failure(403, "This team is not externally managed."),
  ),
  ...groupRoutes(
    "external-groups",
    "external-groups",
    "external-groups",
    ({ id, slug }) => ({ group_id: id, group_name: `${slug}-group`, updated_at: "2024-01-01T00:00:00Z" }),
    () => failure(400, "This organization is not part of externally managed enterprise."),
  ),
};
