import { sameName } from "../ids.ts";
import { membersSeenBy } from "../people.ts";
import type { State } from "../state.ts";
import { accountNode } from "./actors.ts";
import { connection, Refusal } from "./connection.ts";

export function userByLogin(state: State, login: string) {
  const account = state.knownUser(login);
  if (account?.type === "User") return accountNode(account);
  throw new Refusal("NOT_FOUND", `Could not resolve to a User with the login of '${login}'.`);
}

export function membersWithRole({ state, grant }, account, page) {
  const user = ([login]) => ({ ...accountNode(state.user(login)), isViewer: sameName(login, grant.user ?? "") });
  return connection(membersSeenBy(grant, account), page, user, ([, role]) => ({ role: role.toUpperCase() }));
}
