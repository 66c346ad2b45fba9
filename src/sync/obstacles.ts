import { join } from "node:path";
import { entriesAt, entryAt } from "../config/files.ts";
import { records } from "../git/git.ts";
import type { Repository } from "../git/repository.ts";
import { GITLINK, parentsOf, type TreeChange } from "../git/trees.ts";

/**
 * The untracked paths that a move would destroy. git's own guard is not enough: it lets a file take the place of a
 * submodule's whole folder.
 */
export function untrackedInTheWay(repository: Repository, changes: TreeChange[]): string[] {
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

/**
 * The files that look clean only because a filter strips something from them, such as a notebook's output.
 * LFS keeps all that it strips, and asking it could mean a download.
 */
export async function filteredInTheWay(repository: Repository, changes: TreeChange[]): Promise<string[]> {
  const leaving = new Map(
    changes.flatMap(({ path, before }) => before?.mode.startsWith("100") ? [[path, before.id]] : []),
  );
  if (leaving.size === 0) return [];
  const input = [...leaving.keys()].map((path) => `${path}\0`).join("");
  const fields = records(await repository.read(["check-attr", "-z", "--stdin", "filter"], { input }));
  const found: string[] = [];
  for (let index = 0; index < fields.length; index += 3) {
    const [path = "", , filter = ""] = fields.slice(index, index + 3);
    if (["unspecified", "unset", "set", "lfs"].includes(filter) || !entryAt(join(repository.dir, path))?.isFile) {
      continue;
    }
    const recoverable = await repository.read(["cat-file", "--filters", `--path=${path}`, leaving.get(path)!]);
    const onDisk = new TextDecoder("utf-8", { ignoreBOM: true }).decode(Deno.readFileSync(join(repository.dir, path)));
    if (onDisk !== recoverable) found.push(path);
  }
  return found;
}
