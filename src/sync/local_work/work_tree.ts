import { join } from "node:path";
import { entriesAt, entryAt, unlessOutOfReach } from "../../config/files.ts";
import type { ConfigOverride } from "../../git/environment.ts";
import { countStranded, hasCommit } from "../../git/history.ts";
import { pausedOperation } from "../../git/paused.ts";
import { readRefs, type Refs } from "../../git/refs.ts";
import { isGitDir, Repository } from "../../git/repository.ts";
import { type ChangedFile, readStatus } from "../../git/status.ts";
import { type DeclaredSubmodule, declaredSubmodules, undeclaredSubmodules } from "../../git/submodules.ts";
import { falselyModified } from "../../git/work_files.ts";
import { cameFromServer, isRecordedAsFetched, recordedMove, wasFetched } from "../clone_records.ts";
import { findInterruptedCheckout, type InterruptedCheckout } from "../update/interrupted_checkout.ts";
import { isLeftoverSubmodule } from "../update/obstacles.ts";

/** How a run treats work trees and their submodules. */
export interface TreeOptions {
  ignoresUntracked: boolean;
  updatesSubmodules: boolean;
  /** For the submodules of a shallow clone. */
  depth?: number;
  /** The setting that takes an ssh URL of our GitHub over HTTPS, where there is a token for that. */
  overHttps(url: string): Promise<ConfigOverride | undefined>;
}

/** The local state of a clone or a submodule. */
export interface WorkTree {
  repository: Repository;
  options: TreeOptions;
  refs: Refs;
  /** The user's uncommitted changes, those inside submodules included. */
  files: ChangedFile[];
  /** The folders of submodules that a commit removed. git calls them untracked, but they hold back no update. */
  leftovers: ChangedFile[];
  paused?: string;
  /** Commits that only a detached HEAD holds. */
  strandedCommits: number;
  interrupted?: InterruptedCheckout;
  submodules: Submodule[];
}

export type Submodule =
  & DeclaredSubmodule
  & (
    /** `occupied`: not set up, but its folder holds files. `removed`: the user deleted its folder. */
    | { state: "absent" | "occupied" | "removed" }
    /** Not set up, but the git directory that it left behind has commits on a detached HEAD. */
    | { state: "stranded"; commits: number }
    /** `lagging`: clean, and merely left behind by its parent. `changed`: the user put it on another commit. */
    | { state: "current" | "lagging" | "changed"; tree: WorkTree }
  );

interface Known {
  refs?: Refs;
  files?: ChangedFile[];
}

export async function inspectWorkTree(
  repository: Repository,
  options: TreeOptions,
  known: Known = {},
): Promise<WorkTree> {
  const status = repository.isBare ? [] : known.files ?? await readStatus(repository);
  const refs = known.refs ?? await readRefs(repository);
  const strandedCommits = refs.branch === undefined && refs.head ? await countStranded(repository, refs.head) : 0;
  const tree: WorkTree = { repository, options, refs, files: [], leftovers: [], strandedCommits, submodules: [] };
  if (repository.isBare) return tree;

  for (const declared of await declaredSubmodules(repository)) {
    tree.submodules.push(await inspectSubmodule(repository, declared, options));
  }
  for (const embedded of await undeclaredSubmodules(repository, status, tree.submodules)) {
    tree.submodules.push(await inspectSubmodule(repository, embedded, options));
  }
  const harmless = await falselyModified(repository.git, repository.dir, status);
  const { leftovers = [], changes = [] } = Object.groupBy(
    withSubmoduleChanges(status.filter(({ path }) => !harmless.has(path)), tree.submodules),
    ({ path }) => isLeftoverSubmodule(repository, path) ? "leftovers" : "changes",
  );
  const interrupted = await findInterruptedCheckout(repository, recordedMove(repository), refs.head, changes);
  const files = (interrupted?.otherFiles ?? changes).filter(({ status }) =>
    !options.ignoresUntracked || status !== "??"
  );
  return { ...tree, files, leftovers, interrupted, paused: await pausedOperation(repository) };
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

export function submoduleGitDir(parent: Repository, name: string): string {
  return join(parent.gitDir, "modules", name);
}

export async function hasSubmoduleGitDir(parent: Repository, gitDir: string): Promise<boolean> {
  return unlessOutOfReach(() => isGitDir(gitDir)) ??
    (await parent.git.read(parent.dir, ["rev-parse", "--resolve-git-dir", gitDir], { answers: [128] })).code === 0;
}

export async function inspectSubmodule(
  parent: Repository,
  submodule: DeclaredSubmodule,
  options: TreeOptions,
): Promise<Submodule> {
  const declared = { ...submodule, updates: submodule.updates && options.updatesSubmodules };
  const dir = join(parent.dir, declared.path);
  if (!entryAt(parent.pathOf(declared.path))?.isDirectory) return { ...declared, state: "removed" };
  const repository = await Repository.open(parent.git, dir);
  if (!repository && entriesAt(parent.pathOf(declared.path)).length > 0) return { ...declared, state: "occupied" };
  if (!repository) return await inspectWithoutWorkTree(parent, declared);
  // Cloned, but its first checkout never finished.
  if (repository.gitDirNames()?.includes("index") === false) return { ...declared, state: "absent" };

  const tree = await inspectNested(repository, options);
  if (tree.refs.head === declared.pointer) return { ...declared, state: "current", tree };
  return { ...declared, state: await isLagging(parent, declared, tree) ? "lagging" : "changed", tree };
}

/** The work tree of a submodule, or of what was one. */
export async function inspectNested(repository: Repository, options: TreeOptions): Promise<WorkTree> {
  const tree = await inspectWorkTree(repository, options);
  // A pointer may name a commit on no branch. If it was fetched by its id, it is the server's and not the user's.
  return tree.strandedCommits > 0 && wasFetched(repository, tree.refs.head!) ? { ...tree, strandedCommits: 0 } : tree;
}

async function inspectWithoutWorkTree(
  parent: Repository,
  declared: DeclaredSubmodule,
): Promise<Submodule> {
  const gitDir = submoduleGitDir(parent, declared.name);
  const wasSetUp = await hasSubmoduleGitDir(parent, gitDir);
  // `git submodule deinit` removes a submodule's settings and its files, and keeps its git directory.
  const isDeinitialized = wasSetUp && parent.config.get(`submodule.${declared.name}.url`) === undefined;
  const submodule = { ...declared, updates: declared.updates && !isDeinitialized };
  const commits = wasSetUp
    ? await strandedWithoutWorkTree(await Repository.openWithoutWorkTree(parent, gitDir), declared.pointer)
    : 0;
  return commits > 0 ? { ...submodule, state: "stranded", commits } : { ...submodule, state: "absent" };
}

/** The commits that only the HEAD of such a git directory holds. Setting the submodule up again would move that. */
export async function strandedWithoutWorkTree(repository: Repository, pointer?: string): Promise<number> {
  const { head } = await readRefs(repository);
  return !head || head === pointer || wasFetched(repository, head) ? 0 : await countStranded(repository, head);
}

async function isLagging(parent: Repository, submodule: DeclaredSubmodule, tree: WorkTree): Promise<boolean> {
  const { repository, refs: { head } } = tree;
  if (!head || tree.files.length > 0 || tree.paused || tree.strandedCommits > 0) return false;
  if (isRecordedAsFetched(repository, head)) return true;
  if (await pointerAt(parent, recordedMove(parent)?.from, submodule.path) === head) return true;
  if (!await cameFromServer(repository, head)) return false;
  return !submodule.updates || !await hasCommit(repository, submodule.pointer) ||
    await repository.holds(["merge-base", "--is-ancestor", head, submodule.pointer]) ||
    await pointerAt(parent, "HEAD@{1}", submodule.path) === head;
}

export async function pointerAt(parent: Repository, commit: string | undefined, path: string): Promise<string> {
  const args = ["rev-parse", "--quiet", "--verify", `${commit}:${path}`];
  return commit ? (await parent.read(args, { answers: [1, 128] })).trim() : "";
}

/** git calls a lagging submodule modified, and a submodule's own settings can hide its changes. This fixes both. */
function withSubmoduleChanges(status: ChangedFile[], submodules: Submodule[]): ChangedFile[] {
  const files = new Map(status.map((file) => [`${file.status === "??"} ${file.path}`, file]));
  for (const submodule of submodules) {
    const key = `false ${submodule.path}`;
    const isChanged = submodule.state === "changed" || ("tree" in submodule && submodule.tree.files.length > 0);
    const file = files.get(key);
    if (!isChanged && file?.status === " M") files.delete(key);
    if (!isChanged && file?.status === "MM") files.set(key, { ...file, status: "M ", unstaged: false });
    if (isChanged && !file) files.set(key, { path: submodule.path, status: " M", staged: false, unstaged: true });
  }
  return [...files.values()];
}
