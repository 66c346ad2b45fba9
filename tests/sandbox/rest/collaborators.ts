import { PERMISSIONS, rank, roleName, ROLES } from "../access.ts";
import { nextId, sameName } from "../ids.ts";
import { onRepo } from "./guards.ts";
import { failure, invalid, noContent, notFound, paged, type Routes } from "./route.ts";
import { accountShape, LONG_AGO, repoShape } from "./shapes.ts";
import { unknownPermission } from "./teams.ts";

const INVITATIONS_A_DAY = 50;

const collaborator = (repo, login: string) => Object.keys(repo.collaborators).find((one) => sameName(one, login));

function invitationShape(call, repo, invitation) {
  const id = invitation.id ??= nextId();
  return {
    id,
    node_id: `RI_${id}`,
    repository: repoShape(call, repo),
    invitee: accountShape(call, call.state.user(invitation.login)),
    inviter: null,
    permissions: ROLES[rank(call.account, invitation.permission)],
    expired: invitation.expired ?? false,
    created_at: LONG_AGO,
    url: `${call.origin}/api/v3/user/repository_invitations/${id}`,
    html_url: `${call.origin}/${repo.fullName}/invitations`,
  };
}

function invite(call, repo, login: string, permission: string): Response {
  let invitation = repo.invitations.find((one) => sameName(one.login, login));
  if (!invitation) {
    if (repo.invitationsToday >= INVITATIONS_A_DAY) return invalid("Repository", "Too many invitations in 24 hours");
    repo.invitationsToday++;
    repo.invitations.push(invitation = { id: nextId(), login, permission });
  }
  // An invitation that is already out keeps its permission.
  return Response.json(invitationShape(call, repo, invitation), { status: 201 });
}

function onInvitation(handle) {
  return onRepo((repo, call) => {
    const invitation = repo.invitations.find(({ id }) => String(id) === call.params.invitation_id);
    return invitation ? handle(invitation, repo, call) : notFound();
  });
}

export const collaboratorRoutes: Routes = {
  "PUT /repos/{owner}/{repo}/collaborators/{username}": onRepo((repo, call) => {
    const { account, body, params: { username } } = call;
    // A personal repo has one level of access.
    const permission = account.type === "User" ? "push" : body.permission ?? "push";
    const refused = unknownPermission(account, permission);
    if (refused) return refused;
    if (sameName(username, repo.owner)) return invalid("Repository", "Repository owner cannot be a collaborator");
    const isMember = account.hasMember(username);
    if (isMember && rank(account, permission) < rank(account, account.basePermission)) {
      return failure(422, `Cannot assign ${username} permission of ${roleName(permission)}`);
    }
    const present = collaborator(repo, username);
    const login = present ?? call.state.knownUser(username)?.login ?? username;
    if (!isMember && !present) return invite(call, repo, login, permission);
    repo.collaborators[login] = permission;
    return noContent();
  }),

  "DELETE /repos/{owner}/{repo}/collaborators/{username}": onRepo((repo, { params }) => {
    delete repo.collaborators[collaborator(repo, params.username) ?? ""];
    return noContent();
  }),

  "GET /repos/{owner}/{repo}/invitations": onRepo((repo, call) =>
    paged(call.url, repo.invitations, (page) => page.map((one) => invitationShape(call, repo, one)))
  ),

  "PATCH /repos/{owner}/{repo}/invitations/{invitation_id}": onInvitation((invitation, repo, call) => {
    invitation.permission = PERMISSIONS[ROLES.indexOf(call.body.permissions)] ?? invitation.permission;
    return Response.json(invitationShape(call, repo, invitation));
  }),

  "DELETE /repos/{owner}/{repo}/invitations/{invitation_id}": onInvitation((invitation, repo) => {
    repo.invitations = repo.invitations.filter((other) => other !== invitation);
    return noContent();
  }),
};
