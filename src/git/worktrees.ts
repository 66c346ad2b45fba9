import { relative, resolve } from "node:path";
import { entryAt, unlessOutOfReach } from "../config/files.ts";
import { pausedAccordingToGit } from "./paused.ts";
import { HEADS } from "./refs.ts";
import { Repository } from "./repository.ts";

export interface Worktree {
  path: string;
  branch?: string;
  head?: string;
  /** Its folder was deleted without telling git, or lies on a drive that is not there. */
  isGone: boolean;
  isLocked: boolean;
  isMain: boolean;
}

/** The other work trees that share this repository. */
export async function otherWorktrees(repository: Repository): Promise<Worktree[]> {
  const names = repository.gitDirNames();
  if (names && !names.includes("worktrees") && !names.includes("commondir")) return [];
  const own = repository.isBare ? undefined : (await repository.read(["rev-parse", "--show-toplevel"])).slice(0, -1);
  const listing = await repository.read(["worktree", "list", "--porcelain"]);
  const worktrees = listing.split("\n\n").flatMap((block, index) => {
    const path = /^worktree (.+)$/m.exec(block)?.[1];
    // With a separate git directory, git lists that directory in place of the main work tree.
    if (!path || path === own || resolve(path) === repository.gitDir || /^bare$/m.test(block)) return [];
    const branch = /^branch (.+)$/m.exec(block)?.[1]?.replace(HEADS, "");
    return [{
      path,
      branch,
      head: /^HEAD (.+)$/m.exec(block)?.[1],
      isGone: /^prunable/m.test(block),
      isLocked: /^locked/m.test(block),
      isMain: index === 0,
    }];
  });
  // git never calls a locked one prunable.
  for (const worktree of worktrees.filter(({ isLocked }) => isLocked)) {
    worktree.isGone =
      (await repository.git.read(worktree.path, ["rev-parse", "--git-dir"], { answers: [128] })).code !== 0;
  }
  return worktrees;
}

/** Undefined if it is gone, or lies outside the working folder, where only git may look. */
export async function openWorktree(
  { git, remote }: Repository,
  { path, isGone }: Worktree,
): Promise<Repository | undefined> {
  if (isGone || !unlessOutOfReach(() => entryAt(path))) return undefined;
  return (await Repository.open(git, relative(git.context.cwd, path) || "."))?.through({ remote });
}

/** The other work tree that has a branch checked out, or that is rebasing or bisecting it. */
export async function worktreeUsing(repository: Repository, branch: string): Promise<Worktree | undefined> {
  for (const worktree of await otherWorktrees(repository)) {
    const isDetached = worktree.branch === undefined && !worktree.isGone;
    const used = isDetached ? (await pausedAccordingToGit(repository.git, worktree.path))?.branch : worktree.branch;
    if (used === branch) return worktree;
  }
  return undefined;
}
