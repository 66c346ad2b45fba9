import { join, relative } from "node:path";
import { entriesAt, entryAt, unlessOutOfReach } from "../../config/files.ts";
import { moveFolder } from "../../config/move_folder.ts";
import type { Repository } from "../../git/repository.ts";
import { gitDirsUnder } from "../../git/submodules.ts";
import { otherWorktrees } from "../../git/worktrees.ts";
import { UserError } from "../../ui/errors.ts";

/** Moves a clone's folder, and keeps its linked work trees attached. `onMoved` runs even if that then fails. */
export async function moveClone(repository: Repository, from: string, to: string, onMoved: () => void): Promise<void> {
  const worktrees = (await otherWorktrees(repository)).filter(({ isGone }) => !isGone);
  const { cwd } = repository.git.context;
  const [before, after] = [from, to].map((folder) => `${Deno.realPathSync(cwd).replaceAll("\\", "/")}/${folder}/`);
  const isSplit = worktrees.some(({ path }) => !path.startsWith(before!));
  if (unlessOutOfReach(() => mixesWorktreesAndSubmodules(repository, isSplit))) {
    throw new UserError(
      "a move would cut off the submodules of a linked work tree, or the linked work tree of a submodule",
      "Remove that work tree with `git worktree remove`, and run again.",
    );
  }
  await moveFolder(cwd, from, to);
  onMoved();
  if (worktrees.length === 0 && repository.gitDir === repository.commonDir) return;
  // Work trees and their repository know each other by absolute path.
  const paths = worktrees.filter(({ isMain }) => !isMain).map(({ path }) =>
    path.startsWith(before!) ? after + path.slice(before!.length) : path
  );
  await repository.git.change(join(to, relative(join(cwd, from), repository.pathOf())), [
    "worktree",
    "repair",
    ...paths,
  ]);
}

/** `git worktree repair` fixes neither. A work tree that moves with the clone keeps its submodules. */
function mixesWorktreesAndSubmodules({ commonDir }: Repository, isSplit: boolean): boolean {
  const linked = join(commonDir, "worktrees");
  return (isSplit && entriesAt(linked).some(({ name }) => entryAt(join(linked, name, "modules")))) ||
    gitDirsUnder(join(commonDir, "modules")).some((gitDir) => entriesAt(join(gitDir, "worktrees")).length > 0);
}
