// The folders in a user's home that `campaign run` and `campaign deps` use, where the launcher allows it.
import { join } from "node:path";

type Environment = Record<string, string | undefined>;

const homeIn = (env: Environment): string => env.HOME ?? env.USERPROFILE ?? ".";

/** Where repo-updater keeps a user's config. */
export function depsConfigFolder(env: Environment): string {
  return join(homeIn(env), ".config", "repo-updater");
}

/** In a clone below the working folder, tools would find that folder's config files. */
export function clonesFolder(env: Environment): string {
  return join(homeIn(env), ".cache", "ghorgsync");
}
