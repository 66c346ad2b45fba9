// What GitHub accepts at once, and finishes later.
import { UserError } from "../ui/errors.ts";
import { pause } from "../ui/time.ts";
import type { GitHub } from "./client.ts";
import { Lookups } from "./lookups.ts";
import type { Repo, RepoAddress } from "./repo.ts";
import { findRepo } from "./repos.ts";

const MAX_WAIT_MS = 5 * 60_000;

export async function waitFor<T>(github: GitHub, what: string, look: () => Promise<T | undefined>): Promise<T> {
  for (let [waited, gap] = [0, 100]; waited < MAX_WAIT_MS; waited += gap, gap = Math.min(2 * gap, 10_000)) {
    const found = await look();
    if (found) return found;
    await pause(gap, github.context.signal);
  }
  throw new UserError(`GitHub has not finished ${what}`, "Run it again later.");
}

/** A fork, or a repo from a template, is listed before it has its commits. */
export function copyOnceReady(github: GitHub, { owner, name }: RepoAddress, what: string): Promise<Repo> {
  return waitFor(github, what, async () => {
    const copy = await findRepo(github, owner, name, [404]);
    const found = copy &&
      await new Lookups(github).ask<{ defaultBranchRef: object | null }>(copy, () => "defaultBranchRef { name }");
    return found?.defaultBranchRef ? copy : undefined;
  });
}

export function forkOnceReady(github: GitHub, fork: RepoAddress): Promise<Repo> {
  return copyOnceReady(github, fork, "the fork");
}

export function defaultBranchOnceRenamed(
  github: GitHub,
  { owner, name }: RepoAddress,
  branch: string,
): Promise<boolean> {
  return waitFor(
    github,
    "renaming the branch",
    async () => (await findRepo(github, owner, name, []))?.defaultBranch === branch,
  );
}
