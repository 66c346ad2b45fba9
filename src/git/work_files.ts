// The bytes in a work tree, where `git status` is not the whole truth about them.
import { entryAt } from "../config/files.ts";
import { type Git, records } from "./git.ts";
import type { Repository } from "./repository.ts";
import type { ChangedFile } from "./status.ts";
import { hashFiles, parentsOf, parseRawDiff } from "./trees.ts";

/**
 * The files that git calls modified although they are just what a checkout writes. That happens where a blob was
 * committed against its attributes: a `text` file with CRLF, or a path of Git LFS with its content.
 */
export async function falselyModified(git: Git, dir: string, files: ChangedFile[]): Promise<Set<string>> {
  const modified = new Set(files.filter(({ status }) => status === " M").map(({ path }) => path));
  if (modified.size === 0) return modified;
  const read = async (args: string[], input?: string | Uint8Array) => (await git.read(dir, args, { input })).stdout;
  const blobs = new Map(
    parseRawDiff(await read(["diff-files", "-z", "--no-renames", "--ignore-submodules=all"]))
      .filter(({ path, before, after }) =>
        modified.has(path) && before?.mode.startsWith("100") && before.mode === after?.mode
      ).map(({ path, before }) => [path, before!.id]),
  );
  const onDisk = await hashFiles(git, dir, [...blobs.keys()], ["--no-filters"]);
  const found = new Set(blobs.keys().filter((path) => onDisk.get(path) === blobs.get(path)));

  // A checkout changes mixed line endings and an expanded $Id$, in ways that adding the file does not undo.
  const rest = new Set(blobs.keys()).difference(found);
  if (rest.size === 0) return found;
  const rewritten = new Set([
    ...records(await read(["ls-files", "-z", "--modified", "--eol"])).flatMap((record) =>
      /^i\/mixed\s[^\t]*\t(.*)/s.exec(record)?.[1] ?? []
    ),
    ...records(await read(["ls-files", "-z", "--", ":(attr:ident)"])),
  ]);
  for (const path of rewritten.intersection(rest)) {
    const bytes = await checkedOutBytes(git, dir, path, blobs.get(path)!);
    if (bytes && (await read(["hash-object", "--stdin"], bytes)).trim() === onDisk.get(path)) found.add(path);
  }
  return found;
}

/** What a checkout of this blob would write at this path; undefined if a filter cannot give that. */
export async function checkedOutBytes(
  git: Git,
  dir: string,
  path: string,
  blob: string,
): Promise<Uint8Array | undefined> {
  const args = ["cat-file", "--filters", `--path=${path}`, blob];
  const { code, stdoutBytes } = await git.read(dir, args, { isBinary: true, answers: [128] });
  return code === 0 ? stdoutBytes : undefined;
}

/** What is at a path of the work tree. Whatever lies behind a link is no part of it. */
export function workEntry(repository: Repository, path: string): Deno.FileInfo | undefined {
  return parentsOf(path).every((folder) => entryAt(repository.pathOf(folder))?.isDirectory)
    ? entryAt(repository.pathOf(path))
    : undefined;
}

/** Removes files, and the folders that this leaves empty. */
export function removeWorkFiles(repository: Repository, paths: string[]): void {
  const present = paths.filter((path) => workEntry(repository, path));
  for (const path of present) Deno.removeSync(repository.pathOf(path));
  for (const folder of [...new Set(present.flatMap(parentsOf))].sort((a, b) => b.length - a.length)) {
    try {
      Deno.removeSync(repository.pathOf(folder));
    } catch {
      // It still holds something.
    }
  }
}

/** Writes files from the index. One that is there is never overwritten. */
export async function restoreWorkFiles(
  repository: Repository,
  paths: string[],
  variables?: Record<string, string>,
): Promise<void> {
  const input = paths.filter((path) => !workEntry(repository, path)).map((path) => `${path}\0`).join("");
  if (input) await repository.change(["checkout-index", "--index", "-z", "--stdin"], { input, variables });
}
