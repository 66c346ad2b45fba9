import { join } from "node:path";
import { entriesAt, entryAt } from "../config/files.ts";
import type { Repository } from "../git/repository.ts";
import { diffCommits, GITLINK, parentsOf } from "../git/trees.ts";
import type { Move } from "./clone_records.ts";

/**
 * The untracked paths that a move would destroy. git's own guard is not enough: it lets a file take the place of a
 * submodule's whole folder.
 */
export async function findObstacles(repository: Repository, { from, to }: Move): Promise<string[]> {
  if (from === to) return [];
  const changes = await diffCommits(repository, from, to);
  const fold = (path: string): string => repository.config.isTrue("core.ignorecase") ? path.toLowerCase() : path;
  const leaving = changes.filter(({ before }) => before);
  const trackedFiles = new Set(leaving.filter(({ before }) => before?.mode !== GITLINK).map(({ path }) => fold(path)));
  const submodules = new Set(leaving.filter(({ before }) => before?.mode === GITLINK).map(({ path }) => fold(path)));

  const holdsUntracked = (path: string, isDirectory: boolean): boolean =>
    isDirectory
      ? entriesAt(join(repository.dir, path)).some((child) =>
        holdsUntracked(`${path}/${child.name}`, child.isDirectory)
      )
      : !trackedFiles.has(fold(path));

  function obstacleTo(path: string, isSubmodule: boolean): string | undefined {
    for (const step of [...parentsOf(path), path]) {
      const entry = entryAt(join(repository.dir, step));
      if (!entry) return undefined;
      if (!entry.isDirectory) return holdsUntracked(step, false) ? step : undefined;
      const isReplaced = step === path ? !isSubmodule : submodules.has(fold(step));
      if (isReplaced && holdsUntracked(step, true)) return `${step}/`;
    }
    return undefined;
  }

  const arriving = changes.filter(({ before, after }) => after && (!before || before.mode === GITLINK));
  return [...new Set(arriving.flatMap(({ path, after }) => obstacleTo(path, after?.mode === GITLINK) ?? []))];
}
