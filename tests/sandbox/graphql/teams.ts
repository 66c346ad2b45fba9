import { isAdmin, rank, ROLES } from "../access.ts";
import { canSee } from "../state.ts";
import { among, highestGrant, inviteesOf, roleIn, withDescendants } from "../teams.ts";
import { accountNode, teamNode } from "./actors.ts";
import { connection } from "./connection.ts";

function fullTeamNode(viewer, account, team) {
  const { state, grant } = viewer;
  const user = (login) => ({ __typename: "User", login });
  return {
    ...teamNode(team),
    name: team.name ?? team.slug,
    description: team.description ?? null,
    privacy: team.privacy === "secret" ? "SECRET" : "VISIBLE",
    notificationSetting: (team.notification_setting ?? "notifications_enabled").toUpperCase(),
    parentTeam: () => team.parent ? fullTeamNode(viewer, account, team.parent) : null,
    members(args) {
      const teams = args.membership === "IMMEDIATE" ? [team] : withDescendants(account, team);
      const logins = [...new Set(teams.flatMap(({ members = [] }) => members))];
      return connection(logins, args, user, (login) => ({ role: roleIn(account, team, login).toUpperCase() }));
    },
    invitations: (args) =>
      connection(inviteesOf(account, team), args, ({ login }) => ({ invitee: accountNode(state.user(login)) })),
    // It tells neither where a grant comes from, nor more of a custom role than its base.
    repositories(args) {
      const repos = state.repos.filter((repo) =>
        repo.owner === account.login && highestGrant(account, team, repo) && canSee(grant, repo)
      );
      return connection(
        repos,
        args,
        ({ id, name }) => ({ __typename: "Repository", databaseId: id, name }),
        (repo) => ({ permission: ROLES[rank(account, highestGrant(account, team, repo))].toUpperCase() }),
      );
    },
  };
}

/** An enterprise's teams are not among these. Only owners and their own members see secret ones. */
export function teamFields(viewer, account) {
  const { state, grant } = viewer;
  const isSeen = ({ privacy, members, managedBy }) =>
    managedBy !== "enterprise" && grant.owners.includes(account.login) &&
    (privacy !== "secret" || isAdmin(grant, account.login) || among(members, grant.user ?? ""));
  const node = (team) => team && isSeen(team) ? fullTeamNode(viewer, account, team) : null;
  return {
    teams: (args) => connection(state.withTeams(account).teams.filter(isSeen), args, node),
    team: ({ slug }) => node(account.team(slug)),
  };
}
