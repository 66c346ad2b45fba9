// The file that marks each operation, and the words of `git status` for it.
import type { Git } from "./git.ts";
import type { Repository } from "./repository.ts";

const OPERATIONS: ReadonlyArray<readonly [operation: string, marker: string, wording: RegExp]> = [
  ["rebase", "rebase-merge", /^(interactive )?rebase in progress|^You are currently (rebasing|editing|splitting)/m],
  ["rebase or am", "rebase-apply", /^You are in the middle of an am session/m],
  ["merge", "MERGE_HEAD", /^(You have unmerged paths|All conflicts fixed but you are still merging)/m],
  ["cherry-pick", "CHERRY_PICK_HEAD", /^(You are currently cherry-picking|Cherry-pick currently in progress)/m],
  ["revert", "REVERT_HEAD", /^(You are currently reverting|Revert currently in progress)/m],
  ["cherry-pick or revert", "sequencer", /currently in progress/],
  ["bisect", "BISECT_LOG", /^You are currently bisecting/m],
];

/** The rebase, merge or other operation that waits for the user, if one does. */
export async function pausedOperation(repository: Repository): Promise<string | undefined> {
  const names = repository.gitDirNames();
  if (names && !repository.config.get("extensions.refstorage")) {
    return OPERATIONS.find(([, marker]) => names.includes(marker))?.[0];
  }
  return (await pausedAccordingToGit(repository.git, repository.dir))?.operation;
}

/** The same from git's own words, which also name the branch that the operation started from. */
export async function pausedAccordingToGit(
  git: Git,
  dir: string,
): Promise<{ operation: string; branch?: string } | undefined> {
  const { stdout } = await git.read(dir, ["status", "--long", "--untracked-files=no", "--ignore-submodules=all"], {
    config: [["color.status", "false"], ["status.displayCommentPrefix", "false"]],
  });
  const operation = OPERATIONS.find(([, , wording]) => wording.test(stdout))?.[0];
  return operation ? { operation, branch: /^You are currently .*? branch '(\S+)'/m.exec(stdout)?.[1] } : undefined;
}
