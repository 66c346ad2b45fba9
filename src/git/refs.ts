import { join } from "node:path";
import { entriesAt, textAt } from "../config/files.ts";
import { lines } from "./git.ts";
import type { Repository } from "./repository.ts";

export const HEADS = "refs/heads/";
export const TAGS = "refs/tags/";
export const REMOTES = "refs/remotes/";

export interface Refs {
  /** The current branch; undefined when HEAD is detached. */
  branch?: string;
  /** The commit at HEAD; undefined before the first commit. */
  head?: string;
  /** Object ids by full ref name. */
  ids: Map<string, string>;
  /** Targets of symbolic refs by full ref name. */
  symbolic: Map<string, string>;
}

export async function readRefs(repository: Repository): Promise<Refs> {
  return (repository.isPlain ? refsFromFiles(repository.gitDir) : undefined) ?? await refsFromGit(repository);
}

/** The default branch, as the remote's HEAD last named it. */
export function lastKnownDefault(repository: Repository, refs: Refs): string | undefined {
  return refs.symbolic.get(repository.trackingRef("HEAD"))?.slice(repository.trackingRef("").length);
}

/** The refs under a prefix, by the rest of their name. */
export function under<T>(refs: ReadonlyMap<string, T>, prefix: string): Map<string, T> {
  const found = new Map<string, T>();
  for (const [name, value] of refs) if (name.startsWith(prefix)) found.set(name.slice(prefix.length), value);
  return found;
}

export async function refsFromGit(repository: Repository): Promise<Refs> {
  const refs: Refs = { ids: new Map(), symbolic: new Map() };
  for (const line of lines(await repository.read(["for-each-ref", "--format=%(objectname) %(refname) %(symref)"]))) {
    const [id = "", name = "", target] = line.split(" ");
    if (target) refs.symbolic.set(name, target);
    else refs.ids.set(name, id);
  }
  const [current] = lines(await repository.read(["symbolic-ref", "--quiet", "HEAD"], { answers: [1] }));
  if (current) return { ...refs, branch: current.replace(HEADS, ""), head: refs.ids.get(current) };
  return { ...refs, head: lines(await repository.read(["rev-parse", "--verify", "HEAD"]))[0] };
}

/** Reads refs without starting git, which would double the cost of a quiet sync. Undefined on any doubt. */
export function refsFromFiles(gitDir: string): Refs | undefined {
  const refs: Refs = { ids: new Map(), symbolic: new Map() };
  // Loose refs come first: git packs a ref before it deletes the loose file, so none is missed.
  if (!readLooseRefs(gitDir, "refs", refs)) return undefined;
  for (const line of lines(textAt(join(gitDir, "packed-refs")) ?? "")) {
    if (line.startsWith("#") || line.startsWith("^")) continue;
    const [, id, name] = /^([\da-f]{40}) (refs\/[^ \ufffd]+)$/.exec(line) ?? [];
    if (!id || !name) return undefined;
    if (!refs.ids.has(name) && !refs.symbolic.has(name)) refs.ids.set(name, id);
  }
  const head = parseLooseRef(textAt(join(gitDir, "HEAD")));
  if (head?.id) return { ...refs, head: head.id };
  if (!head?.target?.startsWith(HEADS) || refs.symbolic.has(head.target)) return undefined;
  return { ...refs, branch: head.target.slice(HEADS.length), head: refs.ids.get(head.target) };
}

function readLooseRefs(gitDir: string, folder: string, refs: Refs): boolean {
  return entriesAt(join(gitDir, folder)).every((entry) => {
    const name = `${folder}/${entry.name}`;
    if (entry.name.startsWith(".") || entry.name.endsWith(".lock")) return true;
    if (entry.isDirectory) return readLooseRefs(gitDir, name, refs);
    // Disks differ in how they spell accented names; git knows how to undo that.
    const ref = entry.isFile && /^[!-~]+$/.test(name) ? parseLooseRef(textAt(join(gitDir, name))) : undefined;
    if (ref?.id) refs.ids.set(name, ref.id);
    if (ref?.target) refs.symbolic.set(name, ref.target);
    return ref !== undefined;
  });
}

function parseLooseRef(text = ""): { id?: string; target?: string } | undefined {
  const match = /^(?:([\da-f]{40})|ref: (refs\/\S+))\n$/.exec(text);
  return match ? { id: match[1], target: match[2] } : undefined;
}
