import type { Repo } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";

/** git passes over a default branch that does not exist, and leaves a new clone without files. An empty repo is fine. */
export function warnOfLostDefault({ ui }: Context, { name, defaultBranch }: Repo, branches: Map<string, string>): void {
  if (branches.size === 0 || branches.has(defaultBranch)) return;
  const message = `${name}: its default branch, ${defaultBranch}, does not exist. Choose another on GitHub.`;
  ui.warnOnce(message);
}
