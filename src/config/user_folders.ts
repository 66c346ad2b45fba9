import { join } from "node:path";

/** Where repo-updater keeps a user's config. The launcher allows it for `campaign deps`. */
export function depsConfigFolder(env: Record<string, string | undefined>): string {
  return join(env.HOME ?? env.USERPROFILE ?? ".", ".config", "repo-updater");
}
