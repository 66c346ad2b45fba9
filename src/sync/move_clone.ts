import { join, relative } from "node:path";
import { moveFolder } from "../config/move_folder.ts";
import type { Repository } from "../git/repository.ts";
import { otherWorktrees } from "../git/worktrees.ts";

/** Moves a clone's folder, and keeps its linked work trees attached. `onMoved` runs even if that then fails. */
export async function moveClone(repository: Repository, from: string, to: string, onMoved: () => void): Promise<void> {
  const worktrees = (await otherWorktrees(repository)).filter(({ isGone }) => !isGone);
  const [before, after] = [from, to].map((folder) => `${Deno.realPathSync(".").replaceAll("\\", "/")}/${folder}/`);
  await moveFolder(from, to);
  onMoved();
  if (worktrees.length === 0 && repository.gitDir === repository.commonDir) return;
  // Work trees and their repository know each other by absolute path.
  const paths = worktrees.filter(({ isMain }) => !isMain).map(({ path }) =>
    path.startsWith(before!) ? after + path.slice(before!.length) : path
  );
  await repository.git.change(join(to, relative(from, repository.dir)), ["worktree", "repair", ...paths]);
}
