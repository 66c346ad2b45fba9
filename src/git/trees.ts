import { join } from "node:path";
import { entryAt } from "../config/files.ts";
import { lines, records } from "./git.ts";
import type { Repository } from "./repository.ts";

export const GITLINK = "160000";

export interface TreeEntry {
  mode: string;
  id: string;
}

export interface TreeChange {
  path: string;
  before?: TreeEntry;
  after?: TreeEntry;
}

export interface IndexEntry extends TreeEntry {
  path: string;
  /** Marked skip-worktree or assume-unchanged, so `git status` does not look at the file. */
  unwatched: boolean;
}

/** What differs between two commits. Without `from`, everything in `to`. */
export async function diffCommits(repository: Repository, from: string | undefined, to: string): Promise<TreeChange[]> {
  const base = from ?? (await repository.read(["hash-object", "-t", "tree", "--stdin"], { input: "" })).trim();
  const args = ["diff-tree", "-r", "-z", "--no-renames", "--ignore-submodules=none", base, to];
  const fields = records(await repository.readHistory(args));
  const entry = (mode = "", id = ""): TreeEntry | undefined => /^0+$/.test(mode) ? undefined : { mode, id };
  const changes: TreeChange[] = [];
  for (let index = 0; index < fields.length; index += 2) {
    const [oldMode, newMode, oldId, newId] = fields[index]!.slice(1).split(" ");
    changes.push({ path: fields[index + 1]!, before: entry(oldMode, oldId), after: entry(newMode, newId) });
  }
  return changes;
}

/** The index, or the part of it at the given paths. */
export async function readIndex(repository: Repository, paths: string[] = []): Promise<IndexEntry[]> {
  const output = await repository.read(["ls-files", "--stage", "-v", "-z", "--", ...paths.map(literal)]);
  return records(output).map((record) => {
    const tab = record.indexOf("\t");
    const [tag = "", mode = "", id = ""] = record.slice(0, tab).split(" ");
    return { path: record.slice(tab + 1), mode, id, unwatched: /[Sa-z]/.test(tag) };
  });
}

export function literal(path: string): string {
  return `:(literal)${path}`;
}

/** The blob id that each file or link would get if it were added. Paths with neither are left out. */
export async function hashWorkFiles(
  repository: Repository,
  paths: string[],
  options: string[] = [],
): Promise<Map<string, string>> {
  const ids = new Map<string, string>();
  const files: string[] = [];
  for (const path of paths) {
    const entry = entryAt(join(repository.dir, path));
    if (entry?.isFile) files.push(path);
    if (entry?.isSymlink) {
      const input = Deno.readLinkSync(join(repository.dir, path));
      ids.set(path, (await repository.read(["hash-object", "--stdin"], { input })).trim());
    }
  }
  if (files.length === 0) return ids;
  const input = files.map((path) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"\n`).join("");
  lines(await repository.read(["hash-object", ...options, "--stdin-paths"], { input })).forEach((id, at) =>
    ids.set(files[at]!, id)
  );
  return ids;
}

/** `a/b/c` gives `a`, then `a/b`. */
export function parentsOf(path: string): string[] {
  return [...path.matchAll(/\/(?=.)/gs)].map(({ index }) => path.slice(0, index));
}
