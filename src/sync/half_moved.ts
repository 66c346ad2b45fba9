import { join } from "node:path";
import { entryAt } from "../config/files.ts";
import { hasCommit } from "../git/history.ts";
import type { Refs } from "../git/refs.ts";
import type { Repository } from "../git/repository.ts";
import type { ChangedFile } from "../git/status.ts";
import { diffCommits, hashWorkFiles, readIndex } from "../git/trees.ts";
import { recordedMove } from "./clone_records.ts";

/**
 * A checkout that dies half way, say in an LFS filter, leaves files that look like the user's edits. If a move is on
 * record and every change on disk is exactly what that move brings, this gives the paths it wrote. Otherwise undefined.
 */
export async function halfMovedPaths(
  repository: Repository,
  refs: Refs,
  files: ChangedFile[],
): Promise<string[] | undefined> {
  const move = recordedMove(repository);
  if (
    !move || move.filesDone || move.from !== refs.head || files.length === 0 || !await hasCommit(repository, move.to)
  ) return undefined;

  const changes = new Map((await diffCommits(repository, move.from, move.to)).map((change) => [change.path, change]));
  const onDisk = await hashWorkFiles(repository, [...changes.keys()]);
  const indexed = new Map((await readIndex(repository)).map(({ path, id }) => [path, id]));
  const isWritten = (path: string): boolean => onDisk.has(path) && onDisk.get(path) === changes.get(path)?.after?.id;

  const isOurs = ({ path, staged }: ChangedFile): boolean => {
    const change = changes.get(path);
    // An attempt to finish stages what was written, and nothing else.
    if (!change || (staged && (!change.after || indexed.get(path) !== change.after.id))) return false;
    const entry = entryAt(join(repository.dir, path));
    return isWritten(path) || !entry || (entry.isDirectory && !change.after);
  };
  return files.every((file) => file.renamedFrom === undefined && isOurs(file))
    ? [...changes.keys()].filter(isWritten)
    : undefined;
}

/** Removes what a first checkout wrote before it died: only files that are exactly those of `commit`. */
export async function undoFirstCheckout(repository: Repository, commit: string): Promise<void> {
  if (!await hasCommit(repository, commit)) return;
  const files = await diffCommits(repository, undefined, commit);
  const onDisk = await hashWorkFiles(repository, files.map(({ path }) => path));
  for (const { path, after } of files) if (onDisk.get(path) === after?.id) Deno.removeSync(join(repository.dir, path));
}
