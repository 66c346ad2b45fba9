import { entryAt } from "../config/files.ts";
import { type Git, lines, records } from "./git.ts";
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
  return parseRawDiff(await repository.readHistory(args));
}

/** The raw form of `git diff-tree` and its kin, with `-z` and without renames. */
export function parseRawDiff(output: string): TreeChange[] {
  const fields = records(output);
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
  return parseIndex(await repository.read([...INDEX_ARGS, "--", ...paths.map(literal)]));
}

export const INDEX_ARGS: readonly string[] = ["ls-files", "--stage", "-v", "-z"];

export function parseIndex(output: string): IndexEntry[] {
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
    const entry = entryAt(repository.pathOf(path));
    if (entry?.isFile) files.push(path);
    if (entry?.isSymlink) {
      const input = Deno.readLinkSync(repository.pathOf(path));
      ids.set(path, (await repository.read(["hash-object", "--stdin"], { input })).trim());
    }
  }
  for (const [path, id] of await hashFiles(repository.git, repository.dir, files, options)) ids.set(path, id);
  return ids;
}

/** The same for paths that are known to be plain files, in a work tree that only git may have to look at. */
export async function hashFiles(
  git: Git,
  dir: string,
  files: string[],
  options: string[],
): Promise<Map<string, string>> {
  if (files.length === 0) return new Map();
  const input = files.map((path) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"\n`).join("");
  const { stdout } = await git.read(dir, ["hash-object", ...options, "--stdin-paths"], { input });
  return new Map(lines(stdout).map((id, at) => [files[at]!, id]));
}

/** `a/b/c` gives `a`, then `a/b`. */
export function parentsOf(path: string): string[] {
  return [...path.matchAll(/\/(?=.)/gs)].map(({ index }) => path.slice(0, index));
}
