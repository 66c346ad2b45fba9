import { isAdmin } from "../access.ts";
import { idOf, sameName } from "../ids.ts";
import { invitationOf, invitationsLeft, invite, membersSeenBy, removeMember, roleOf, setRole } from "../people.ts";
import { onOrganization } from "./guards.ts";
import { ABRIDGED, failure, invalid, noContent, notFound, paged, type Routes } from "./route.ts";
import { accountShape, LONG_AGO } from "./shapes.ts";

function invitationShape(call, invitation) {
  const { login = null, role, failed, source = "member" } = invitation;
  const id = idOf(invitation);
  return {
    id,
    node_id: `OI_${id}`,
    login,
    email: login ? null : "someone@example.com",
    role,
    created_at: LONG_AGO,
    failed_at: failed ? LONG_AGO : null,
    failed_reason: failed ? "Invitation expired. User did not accept this invite for 7 days" : null,
    inviter: accountShape(call, call.state.user("octocat")),
    team_count: 0,
    invitation_teams_url: `${call.origin}/api/v3/organizations/${call.account.id}/invitations/${id}/teams`,
    invitation_source: source,
  };
}

const lastOwner = () => failure(403, "You cannot remove or demote the last owner of the organization.");
const isLastOwner = ({ owners }, login: string) => owners.length === 1 && sameName(owners[0], login);

export const memberRoutes: Routes = {
  "GET /orgs/{org}/members": onOrganization((account, call) => {
    const { grant, url, state } = call;
    const wanted = url.searchParams.get("role") ?? "all";
    const shown = membersSeenBy(grant, account).filter(([, role]) => wanted === "all" || role === wanted);
    return paged(url, shown, (page) => page.map(([login]) => accountShape(call, state.user(login))));
  }, { open: true }),

  "GET /orgs/{org}/invitations": onOrganization((account, call) => {
    if (account.hasManagedUsers) return notFound();
    if (!isAdmin(call.grant, account.login)) return failure(403, "You must be an admin to list invitations.");
    return paged(call.url, account.invitations, (page) => page.map((one) => invitationShape(call, one)));
  }, { open: true }),

  "DELETE /orgs/{org}/invitations/{invitation_id}": onOrganization((account, { params }) => {
    const invitation = account.invitations.find((one) => String(idOf(one)) === params.invitation_id);
    account.invitations = account.invitations.filter((other) => other !== invitation);
    return invitation ? noContent() : notFound();
  }),

  "PUT /orgs/{org}/memberships/{username}": onOrganization((account, { state, params, body: { role = "member" } }) => {
    const { login, type } = state.knownUser(params.username) ?? {};
    if (type !== "User") return notFound();
    if (role !== "admin" && isLastOwner(account, login)) return lastOwner();
    const invitation = invitationOf(account, login);
    if (account.hasMember(login) || account.hasManagedUsers) setRole(account, login, role);
    else if (invitation) invitation.role = role === "admin" ? "admin" : "direct_member";
    else if (invitationsLeft(account) > 0) invite(account, login, role);
    else return invalid("OrganizationInvitation", "Over invitation rate limit");
    return Response.json({ state: roleOf(account, login) ? "active" : "pending", role }, { headers: ABRIDGED });
  }),

  "DELETE /orgs/{org}/memberships/{username}": onOrganization((account, { state, params: { username } }) => {
    if (!account.hasMember(username) && !invitationOf(account, username)) return notFound();
    if (isLastOwner(account, username)) return lastOwner();
    removeMember(state, account, username);
    return noContent();
  }),
};
