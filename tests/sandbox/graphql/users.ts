import type { State } from "../state.ts";
import { accountNode } from "./actors.ts";
import { Refusal } from "./connection.ts";

export function userByLogin(state: State, login: string) {
  const account = state.knownUser(login);
  if (account?.type === "User") return accountNode(account);
  throw new Refusal("NOT_FOUND", `Could not resolve to a User with the login of '${login}'.`);
}
