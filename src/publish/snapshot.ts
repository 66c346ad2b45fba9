// The files of one commit, wherever they are read from.
import { createHash } from "node:crypto";
import { joinedPath } from "../config/repo_path.ts";

export const Mode = {
  file: "100644",
  executable: "100755",
  link: "120000",
  submodule: "160000",
  folder: "040000",
} as const;

export interface FileEntry {
  mode: string;
  oid: string;
}

export interface Snapshot {
  /** Absent in an empty repo. */
  commit?: string;
  /** Empty where there is no such folder. A failed read throws. */
  list(folder: string): Promise<Map<string, FileEntry>>;
  bytes(oid: string): Promise<Uint8Array>;
  /** For showing only: undefined for what is binary or very large. */
  preview(oid: string): Promise<string | undefined>;
}

/** One file's change. Without `after` it is deleted. */
export interface FileChange {
  path: string;
  before?: FileEntry;
  after?: FileEntry;
}

/** The same, with the new content at hand. */
export interface Edit extends FileChange {
  after?: FileEntry & { bytes: Uint8Array };
}

export const EMPTY_SNAPSHOT: Snapshot = {
  list: () => Promise.resolve(new Map()),
  bytes: () => Promise.reject(new Error("an empty repo has no files")),
  preview: () => Promise.resolve(undefined),
};

const blobIds = new WeakMap<Uint8Array, string>();

export function blobId(bytes: Uint8Array): string {
  if (!blobIds.has(bytes)) {
    blobIds.set(bytes, createHash("sha1").update(`blob ${bytes.length}\0`).update(bytes).digest("hex"));
  }
  return blobIds.get(bytes)!;
}

export function isFile(entry: FileEntry | undefined): boolean {
  return entry?.mode.startsWith("100") ?? false;
}

export function isSameEntry(a: FileEntry | undefined, b: FileEntry | undefined): boolean {
  return a?.oid === b?.oid && a?.mode === b?.mode;
}

export function splitPath(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf("/");
  return [path.slice(0, Math.max(slash, 0)), path.slice(slash + 1)];
}

export interface FolderState {
  entries: Map<string, FileEntry>;
  /** What is at or above the folder's path, and is no folder. */
  blocker?: FileEntry & { path: string };
}

/** Gives the state of a folder. All its files wait for one answer, which keeps thousands of them cheap. */
export function folderStates(snapshot: Snapshot): (folder: string) => Promise<FolderState> {
  const known = new Map<string, Promise<FolderState>>();
  const stateOf = (folder: string) => known.getOrInsertComputed(folder, read);
  async function read(folder: string): Promise<FolderState> {
    if (folder === "") return { entries: await snapshot.list("") };
    const [parent, name] = splitPath(folder);
    const [above, entries] = await Promise.all([stateOf(parent), snapshot.list(folder)]);
    const own = above.entries.get(name);
    return {
      entries,
      blocker: above.blocker ?? (own && own.mode !== Mode.folder ? { ...own, path: folder } : undefined),
    };
  }
  return stateOf;
}

export async function entryOf(snapshot: Snapshot, path: string): Promise<FileEntry | undefined> {
  const [folder, name] = splitPath(path);
  return (await snapshot.list(folder)).get(name);
}

/** All that is no folder, at any depth, by its path from the root. */
export async function entriesBelow(snapshot: Snapshot, folder: string): Promise<Array<[string, FileEntry]>> {
  const nested = [...await snapshot.list(folder)].map((
    [name, entry],
  ): Promise<Array<[string, FileEntry]>> | Array<[string, FileEntry]> =>
    entry.mode === Mode.folder ? entriesBelow(snapshot, joinedPath(folder, name)) : [[joinedPath(folder, name), entry]]
  );
  return (await Promise.all(nested)).flat();
}

/** By path. Only folders that differ are read. */
export async function changesBetween(from: Snapshot, to: Snapshot, folder = ""): Promise<FileChange[]> {
  const [was, is] = await Promise.all([from.list(folder), to.list(folder)]);
  const nested = [...new Set([...was.keys(), ...is.keys()])].map(async (name): Promise<FileChange[]> => {
    const [path, entries] = [joinedPath(folder, name), [was.get(name), is.get(name)]];
    if (isSameEntry(entries[0], entries[1])) return [];
    const [before, after] = entries.map((entry) => entry?.mode === Mode.folder ? undefined : entry);
    const below = entries.some((entry) => entry?.mode === Mode.folder) ? await changesBetween(from, to, path) : [];
    return before || after ? [{ path, before, after }, ...below] : below;
  });
  return (await Promise.all(nested)).flat().sort((a, b) => a.path < b.path ? -1 : 1);
}
