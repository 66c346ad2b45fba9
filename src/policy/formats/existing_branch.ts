// Some tools only point to a branch that exists, where our own `default_branch` would rename one.
import type { Part } from "../../config/part.ts";
import { branchName } from "../../config/schema.ts";
import type { Reader } from "../../files/reader.ts";
import { branchExists } from "../../github/lookups.ts";
import type { Repo } from "../../github/repo.ts";
import type { Warn } from "../../ui/errors.ts";

/** Whether the repo has the branch that `key` names. If not, it warns that the default branch is left alone. */
export async function hasBranch({ lookups }: Reader, repo: Repo, key: Part, warn: Warn): Promise<boolean> {
  const branch = key.parse(branchName);
  if (branch === repo.defaultBranch || await branchExists(lookups, repo, branch)) return true;
  warn(`${key.where}: ${repo.name} has no branch ${branch}, so its default branch is left alone`);
  return false;
}
