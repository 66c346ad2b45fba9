// How an organization's teams nest, and what follows from that.
import { rank } from "./access.ts";
import type { Account, Team } from "./account.ts";
import type { HostedRepo } from "./hosted_repo.ts";
import { sameName } from "./ids.ts";

export const among = (logins: string[] = [], login: string) => logins.some((one) => sameName(one, login));

/** A name without Latin letters or digits leaves nothing, and GitHub then says "team". */
export function slugFrom(name: string): string {
  const words = name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ß", "ss").match(/\w+/g);
  return words?.join("-") ?? "team";
}

export function withAncestors(team: Team): Team[] {
  return [team, ...team.parent ? withAncestors(team.parent) : []];
}

export function withDescendants(account: Account, team: Team): Team[] {
  return account.teams.filter((other) => withAncestors(other).includes(team));
}

/** An owner is a maintainer of every team that they are in, whatever they were added as. */
export function roleIn(account: Account, team: Team, login: string): string {
  return among(team.maintainers, login) || among(account.owners, login) ? "maintainer" : "member";
}

export function invitedRole({ invited = {} }: Team, login: string): string | undefined {
  return Object.entries(invited).find(([one]) => sameName(one, login))?.[1];
}

export function inviteesOf(account: Account, team: Team) {
  return account.invitations.filter(({ login, failed }) => login && !failed && invitedRole(team, login));
}

export function joinTeam(team: Team, login: string, role: string) {
  leaveTeam(team, login);
  (team.members ??= []).push(login);
  if (role === "maintainer") (team.maintainers ??= []).push(login);
}

/** Those who have accepted the organization's invitation enter the teams that it was for. */
export function joinInvitedTeams(account: Account) {
  for (const team of account.teams) {
    for (const [login, role] of Object.entries(team.invited ?? {})) {
      if (account.hasMember(login)) joinTeam(team, login, role);
    }
  }
}

export function leaveTeam(team: Team, login: string) {
  for (const list of ["members", "maintainers"]) team[list] &&= team[list].filter((one) => !sameName(one, login));
  for (const one of Object.keys(team.invited ?? {})) if (sameName(one, login)) delete team.invited[one];
}

/** The highest that a team has on a repo, by itself or through a team above it. */
export function highestGrant(account: Account, team: Team, repo: HostedRepo): string | undefined {
  return withAncestors(team).flatMap(({ slug, orgWide }) => [repo.teams[slug], account.listsOrgWide && orgWide])
    .filter(Boolean).sort((a, b) => rank(account, b) - rank(account, a))[0];
}
