import { ARCHIVED, isAdmin, lacksRules, UPGRADE } from "../access.ts";
import { canSee } from "../state.ts";
import { Refusal } from "./connection.ts";

export function unresolved(id: string): never {
  throw new Refusal("NOT_FOUND", `Could not resolve to a node with the global id of '${id}'`);
}

export function needAdmin({ grant }, owner: string) {
  if (!isAdmin(grant, owner)) throw new Refusal("FORBIDDEN", "Resource not accessible by personal access token");
}

export function needRules({ state }, repo) {
  if (lacksRules(state, repo)) throw new Refusal("FORBIDDEN", UPGRADE);
}

/** The repo that a node id leads to. */
export function repoOf({ state, grant }, id: string, holds = (repo) => `R_${repo.id}` === id) {
  const repo = state.repos.find(holds);
  return repo && canSee(grant, repo) && repo.answers() ? repo : unresolved(id);
}

export function writable(viewer, repo) {
  needAdmin(viewer, repo.owner);
  if (repo.archived) throw new Refusal("FORBIDDEN", ARCHIVED);
  return repo;
}
