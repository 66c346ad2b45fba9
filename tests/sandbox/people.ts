// Who belongs to an organization, and how people join and leave it.
import type { Account } from "./account.ts";
import { nextId, sameName } from "./ids.ts";
import { hasScope, holds } from "./permissions.ts";
import type { Grant, State } from "./state.ts";

export interface Invitation {
  id?: number;
  /** An invitation by email has none. */
  login?: string;
  role: "direct_member" | "admin" | "billing_manager" | "reinstate";
  /** It is still listed, and stands in the way of a new one. */
  failed?: boolean;
  source?: "member" | "scim";
}

const without = (logins: string[], login: string) => logins.filter((one) => !sameName(one, login));

export function roleOf(account: Account, login: string): "admin" | "member" | undefined {
  if (account.owners.some((one) => sameName(one, login))) return "admin";
  return account.hasMember(login) ? "member" : undefined;
}

/** Each login with its role. An outsider gets the public members, and no error. */
export function membersSeenBy(grant: Grant | undefined, account: Account): Array<[string, "admin" | "member"]> {
  const seesAll = grant?.owners.includes(account.login) && holds(grant, "members=read") &&
    hasScope(grant, ["read:org", "write:org", "admin:org"]);
  const roles = new Map(account.members.map((login) => [login, "member"]));
  for (const login of account.owners) roles.set(login, "admin");
  return [...roles].filter(([login]) => seesAll || account.publicMembers?.includes(login));
}

export function invitationOf(account: Account, login: string): Invitation | undefined {
  return account.invitations.find((one) => one.login && sameName(one.login, login) && one.role !== "billing_manager");
}

export function setRole(account: Account, login: string, role: string) {
  account.owners = without(account.owners, login);
  account.members = without(account.members, login);
  account[role === "admin" ? "owners" : "members"].push(login);
}

/** Of those that GitHub sends in a day. */
export function invitationsLeft(account: Account): number {
  return account.invitationsLeft ?? 500;
}

export function invite(account: Account, login: string, role: string): Invitation {
  account.invitationsLeft = invitationsLeft(account) - 1;
  account.invitations.push({ id: nextId(), login, role: role === "admin" ? "admin" : "direct_member" });
  return account.invitations.at(-1)!;
}

/** Everyone who is invited accepts. */
export function acceptInvitations(account: Account) {
  const isOpen = ({ login, role, failed }: Invitation) => login && !failed && role !== "billing_manager";
  for (const { login, role } of account.invitations.filter(isOpen)) setRole(account, login, role);
  account.invitations = account.invitations.filter((one) => !isOpen(one));
}

/** Teams and direct grants go with the membership. */
export function removeMember(state: State, account: Account, login: string) {
  account.invitations = account.invitations.filter((one) => one !== invitationOf(account, login));
  if (account.viaEnterprise?.some((one) => sameName(one, login))) return;
  const wasMember = account.hasMember(login);
  account.owners = without(account.owners, login);
  account.members = without(account.members, login);
  for (const team of account.teams) {
    for (const list of ["members", "maintainers"]) team[list] &&= without(team[list], login);
  }
  for (const { collaborators } of state.repos.filter(({ owner }) => wasMember && owner === account.login)) {
    delete collaborators[Object.keys(collaborators).find((one) => sameName(one, login))];
  }
}
