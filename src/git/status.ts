import { type Git, records } from "./git.ts";
import type { Repository } from "./repository.ts";

export interface ChangedFile {
  path: string;
  /** The two letters of `git status --short`. */
  status: string;
  staged: boolean;
  unstaged: boolean;
  renamedFrom?: string;
}

export interface LineCounts {
  additions: number;
  deletions: number;
}

// The flags override each setting that could hide a change.
export const STATUS_ARGS = ["status", "--porcelain", "-z", "--untracked-files=all", "--ignore-submodules=none"];

export async function readStatus(repository: Repository): Promise<ChangedFile[]> {
  return parseStatus(await repository.read(STATUS_ARGS));
}

export function parseStatus(output: string): ChangedFile[] {
  const files: ChangedFile[] = [];
  const fields = records(output).values();
  for (const record of fields) {
    const status = record.slice(0, 2);
    const file = { path: record.slice(3), status, staged: !/^[ ?]/.test(status), unstaged: status[1] !== " " };
    files.push(/[RC]/.test(status) ? { ...file, renamedFrom: fields.next().value } : file);
  }
  return files;
}

/** Lines added and removed in tracked files, staged and unstaged together. */
export async function countChangedLines(repository: Repository, files: ChangedFile[]): Promise<LineCounts> {
  // Plumbing, because `git diff` refreshes the index even when told to take no locks.
  const diffs: string[][] = [];
  if (files.some((file) => file.staged)) diffs.push(["diff", "--cached", "--no-ext-diff", "--no-textconv"]);
  if (files.some((file) => file.unstaged && file.status !== "??")) diffs.push(["diff-files"]);
  const counts = { additions: 0, deletions: 0 };
  for (const diff of diffs) {
    for (const [, added, deleted] of (await repository.read([...diff, "--numstat"])).matchAll(/^(\d+)\t(\d+)\t/gm)) {
      counts.additions += Number(added);
      counts.deletions += Number(deleted);
    }
  }
  return counts;
}

// The file that marks each operation, and the words of `git status` for it.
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
