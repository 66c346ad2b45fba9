import { UserError } from "../ui/errors.ts";
import type { Git } from "./git.ts";

/** The first git that takes settings from the environment, which is how it gets the token and our overrides. */
const OLDEST_GIT = "2.31";

/** The version of git, which must be one that we support. */
export async function requireGit(git: Git): Promise<string> {
  const version = /\d+\.\d+\S*/.exec((await git.read(".", ["version"])).stdout)?.[0] ?? "0.0";
  if (isSupportedGit(version)) return version;
  throw new UserError(`git ${version} is too old`, `Install git ${OLDEST_GIT} or newer.`);
}

export function isSupportedGit(version: string): boolean {
  return version.localeCompare(OLDEST_GIT, "en", { numeric: true }) >= 0;
}
