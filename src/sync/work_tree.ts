import { join } from "node:path";
import { entriesAt, entryAt } from "../config/files.ts";
import { countCommitsOutside, countStranded, hasCommit } from "../git/history.ts";
import { pausedOperation } from "../git/paused.ts";
import { readRefs, type Refs } from "../git/refs.ts";
import { Repository } from "../git/repository.ts";
import { type ChangedFile, readStatus } from "../git/status.ts";
import { type DeclaredSubmodule, declaredSubmodules } from "../git/submodules.ts";
import { recordedMove, wasFetched } from "./clone_records.ts";
import { halfMovedPaths } from "./half_moved.ts";
import { shelvedCommits } from "./shelved.ts";

/** The local state of a clone or a submodule. */
export interface WorkTree {
  repository: Repository;
  refs: Refs;
  /** The user's uncommitted changes, those inside submodules included. */
  files: ChangedFile[];
  paused?: string;
  /** Commits that only a detached HEAD holds. */
  strandedCommits: number;
  /** Set when every change on disk is from a move of ours that was cut short: the paths it had written. */
  halfMoved?: string[];
  submodules: Submodule[];
}

export type Submodule =
  & DeclaredSubmodule
  & (
    /** `occupied`: not set up, but its folder holds files. `removed`: the user deleted its folder. */
    | { state: "absent" | "occupied" | "removed" }
    /** Not set up, but the git directory that it left behind has commits on a detached HEAD. */
    | { state: "shelved"; commits: number }
    /** `lagging`: clean, and merely left behind by its parent. `changed`: the user put it on another commit. */
    | { state: "current" | "lagging" | "changed"; tree: WorkTree }
  );

interface Known {
  refs?: Refs;
  files?: ChangedFile[];
}

export async function inspectWorkTree(repository: Repository, known: Known = {}): Promise<WorkTree> {
  const status = known.files ?? await readStatus(repository);
  const refs = known.refs ?? await readRefs(repository);
  const submodules: Submodule[] = [];
  for (const declared of await declaredSubmodules(repository)) {
    submodules.push(await inspectSubmodule(repository, declared));
  }

  const files = withSubmoduleChanges(status, submodules);
  const halfMoved = await halfMovedPaths(repository, refs, files);
  const strandedCommits = refs.branch === undefined && refs.head ? await countStranded(repository, refs.head) : 0;
  const paused = await pausedOperation(repository);
  return { repository, refs, files: halfMoved ? [] : files, paused, strandedCommits, halfMoved, submodules };
}

/** A tree and all its submodules' trees, each with its path from the top. */
export function* allTrees(tree: WorkTree, within?: string): Generator<[tree: WorkTree, within: string | undefined]> {
  yield [tree, within];
  for (const submodule of tree.submodules) {
    if ("tree" in submodule) yield* allTrees(submodule.tree, pathWithin(within, submodule.path));
  }
}

export function pathWithin(parent: string | undefined, path: string): string {
  return parent ? `${parent}/${path}` : path;
}

async function inspectSubmodule(parent: Repository, declared: DeclaredSubmodule): Promise<Submodule> {
  const dir = join(parent.dir, declared.path);
  if (!entryAt(dir)?.isDirectory) return { ...declared, state: "removed" };
  const repository = await Repository.open(parent.git, dir);
  if (!repository) {
    if (entriesAt(dir).length > 0) return { ...declared, state: "occupied" };
    const commits = await shelvedCommits(parent, declared);
    return commits > 0 ? { ...declared, state: "shelved", commits } : { ...declared, state: "absent" };
  }
  // Cloned, but its first checkout never finished.
  if (repository.gitDirNames()?.includes("index") === false) return { ...declared, state: "absent" };

  const tree = await inspectWorkTree(repository);
  // A pointer may name a commit on no branch. If it was fetched by its id, it is the server's and not the user's.
  if (tree.strandedCommits > 0 && wasFetched(repository, tree.refs.head!)) tree.strandedCommits = 0;
  if (tree.refs.head === declared.pointer) return { ...declared, state: "current", tree };
  return { ...declared, state: await isLagging(parent, declared, tree) ? "lagging" : "changed", tree };
}

async function isLagging(parent: Repository, { path, pointer }: DeclaredSubmodule, tree: WorkTree): Promise<boolean> {
  const { repository, refs: { head } } = tree;
  if (!head || tree.files.length > 0 || tree.paused || tree.strandedCommits > 0) return false;
  const from = recordedMove(parent)?.from;
  const before = from && await parent.read(["rev-parse", "--quiet", "--verify", `${from}:${path}`], { answers: [1] });
  if (before?.trim() === head) return true;
  if (await countCommitsOutside(repository, head, ["--remotes"]) > 0) return false;
  return !await hasCommit(repository, pointer) ||
    await repository.holds(["merge-base", "--is-ancestor", head, pointer]);
}

/** git calls a lagging submodule modified, and a submodule's own settings can hide its changes. This mends both. */
function withSubmoduleChanges(status: ChangedFile[], submodules: Submodule[]): ChangedFile[] {
  const files = new Map(status.map((file) => [`${file.status === "??"} ${file.path}`, file]));
  for (const submodule of submodules) {
    const key = `false ${submodule.path}`;
    const isChanged = submodule.state === "changed" || ("tree" in submodule && submodule.tree.files.length > 0);
    if (!isChanged && files.get(key)?.status === " M") files.delete(key);
    if (isChanged && !files.has(key)) {
      files.set(key, { path: submodule.path, status: " M", staged: false, unstaged: true });
    }
  }
  return [...files.values()];
}
