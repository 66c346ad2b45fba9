import { records } from "./git.ts";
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
