import { join } from "node:path";
import { entriesAt, entryAt, unlessOutOfReach } from "../../config/files.ts";
import { GitError } from "../../git/errors.ts";
import { hasCommit } from "../../git/history.ts";
import { resolveRelativeUrl } from "../../git/remote_url.ts";
import { Repository } from "../../git/repository.ts";
import { fetchShallow, isShallow } from "../../git/shallow.ts";
import { declaredSubmodules, formerUrls } from "../../git/submodules.ts";
import { literal } from "../../git/trees.ts";
import { explain, UserError } from "../../ui/errors.ts";
import { recordedMove, recordFetched, recordMove } from "../clone_records.ts";
import { REF_IN_THE_WAY, SAFE_FETCH } from "../fetch/upstream.ts";
import {
  inspectSubmodule,
  inspectWorkTree,
  pathWithin,
  pointerAt,
  type Submodule,
  submoduleGitDir,
  type TreeOptions,
  type WorkTree,
} from "../local_work/work_tree.ts";
import type { Finding } from "../report.ts";
import { repairCheckout, undoFirstCheckout } from "./interrupted_checkout.ts";
import { asHookFailure, moveWorkTree } from "./move.ts";

/** Where in a clone the work is, and where it reports. */
export interface Scope {
  options: TreeOptions;
  findings: Finding[];
  within?: string;
}

/** Whether `alignSubmodules` has anything to set up or move. */
export function submodulesNeedWork(tree: WorkTree, mayMove: boolean): boolean {
  return !tree.paused && tree.submodules.some((submodule) => {
    if (!submodule.updates) return false;
    if (!("tree" in submodule)) return submodule.state === "absent";
    const isDue = submodule.state === "lagging" || submodule.tree.interrupted !== undefined;
    return (mayMove && isDue) || submodulesNeedWork(submodule.tree, mayMove);
  });
}

/** Like `alignSubmodules`, for a repository whose files have just changed. */
export async function alignAfterMove(repository: Repository, scope: Scope): Promise<void> {
  if ((await declaredSubmodules(repository)).length === 0) return await recordMove(repository, undefined);
  await alignSubmodules(await inspectWorkTree(repository, scope.options), true, scope);
}

/**
 * Sets up absent submodules and, if `mayMove`, brings lagging ones to their pointers; then closes the move on record.
 * `git submodule update` is kept to the absent ones: on others it rewinds commits and overwrites ignored files.
 */
export async function alignSubmodules(tree: WorkTree, mayMove: boolean, scope: Scope): Promise<void> {
  if (tree.paused || tree.interrupted) return;
  const move = recordedMove(tree.repository);
  if (move && move.to === tree.refs.head && tree.submodules.length > 0) {
    await recordMove(tree.repository, { ...move, filesDone: true });
  }
  const findingsBefore = scope.findings.length;
  const failures: unknown[] = [];
  for (const submodule of tree.submodules.filter(({ updates }) => updates)) {
    const within = pathWithin(scope.within, submodule.path);
    await alignOverEitherProtocol(tree.repository, submodule, mayMove, { ...scope, within }).catch((error) =>
      failures.push(located(error, within))
    );
  }
  if (failures.length > 0) throw failures[0];
  if (mayMove && scope.findings.length === findingsBefore) await recordMove(tree.repository, undefined);
}

/** `.gitmodules` often names ssh, while the user has only a token. The stored URL stays as it is. */
async function alignOverEitherProtocol(
  parent: Repository,
  submodule: Submodule,
  mayMove: boolean,
  scope: Scope,
): Promise<void> {
  try {
    await align(parent, submodule, mayMove, scope);
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    await parent.reloadConfig();
    const current = await inspectSubmodule(parent, submodule, scope.options);
    const url = "tree" in current ? current.tree.repository.remoteUrl : configuredUrl(parent, submodule);
    const rewrite = await scope.options.overHttps(url ?? "");
    if (!rewrite) throw error;
    const rerouted = parent.through({ git: parent.git.with({ config: [rewrite] }) });
    await align(rerouted, await inspectSubmodule(rerouted, submodule, scope.options), mayMove, scope).catch((again) => {
      if (!(again instanceof GitError) || again.message === error.message) throw again;
      throw new UserError(`${error.message}; and over HTTPS: ${again.message}`, again.hint);
    });
  }
}

async function align(parent: Repository, submodule: Submodule, mayMove: boolean, scope: Scope): Promise<void> {
  if (submodule.state === "occupied") {
    const reason = "files are in the way of a submodule; move them away";
    scope.findings.push({ kind: "blocked", reason, paths: [`${scope.within}/`] });
  }
  if (submodule.state === "absent") return await setUp(parent, submodule, scope);
  if (!("tree" in submodule)) return;

  const { repository, interrupted, refs } = submodule.tree;
  if (mayMove && (submodule.state === "lagging" || recordedMove(parent))) await followUrl(parent, submodule);
  if (mayMove && interrupted) await repairCheckout(repository, interrupted);
  if (mayMove && submodule.state === "lagging") return await moveTo(repository, refs.head, submodule.pointer, scope);
  if (mayMove && interrupted) return await alignAfterMove(repository, scope);
  await alignSubmodules(submodule.tree, mayMove, scope);
}

async function setUp(parent: Repository, submodule: Submodule, scope: Scope): Promise<void> {
  await followUrl(parent, submodule);
  const { path, pointer } = submodule;
  const neverCheckedOut = await Repository.open(parent.git, join(parent.dir, path));
  if (neverCheckedOut) {
    const tried = [
      pointer,
      recordedMove(neverCheckedOut)?.to,
      await pointerAt(parent, recordedMove(parent)?.from, path),
    ];
    for (const commit of new Set(tried)) if (commit) await undoFirstCheckout(neverCheckedOut, commit);
    return await moveTo(neverCheckedOut, undefined, pointer, scope);
  }

  const hookFailure = await cloneSubmodule(parent, submodule, scope.options);
  const repository = await Repository.open(parent.git, join(parent.dir, path));
  if (!repository) return;
  await recordFetched(repository, pointer);
  await alignAfterMove(repository, scope);
  if (hookFailure) throw hookFailure;
}

/** Into an empty folder, which a failure leaves empty again. A hook's failure leaves it whole, and is given back. */
async function cloneSubmodule(
  parent: Repository,
  { name, path, pointer }: Submodule,
  { depth }: TreeOptions,
): Promise<UserError | undefined> {
  const [dir, gitDir] = [parent.pathOf(path), submoduleGitDir(parent, name)];
  const isNew = unlessOutOfReach(() => !entryAt(gitDir));
  if (entriesAt(dir).length > 0) throw new UserError("files have appeared in its folder", "Run again.");
  const shallow = depth && isShallow(parent) ? [`--depth=${depth}`] : [];
  const args = ["submodule", "update", "--init", "--checkout", "--progress", ...shallow, "--", literal(path)];
  try {
    await parent.git.transfer(parent.dir, () => args);
    return undefined;
  } catch (error) {
    const repository = await Repository.open(parent.git, dir).catch(() => undefined);
    const hookFailure = repository && await asHookFailure(repository, { to: pointer }, error).catch(() => undefined);
    if (hookFailure) return hookFailure;
    for (const entry of entriesAt(dir)) Deno.removeSync(join(dir, entry.name), { recursive: true });
    if (isNew && entryAt(gitDir)) Deno.removeSync(gitDir, { recursive: true });
    throw error;
  }
}

async function moveTo(repository: Repository, from: string | undefined, to: string, scope: Scope): Promise<void> {
  if (from) await recordFetched(repository, from);
  if (!await hasCommit(repository, to)) await fetchPointer(repository, from, to);
  const { blocked, hookFailure } = await moveWorkTree(repository, { from, to });
  if (blocked) return void scope.findings.push({ ...blocked, within: scope.within });
  await recordFetched(repository, to);
  await alignAfterMove(repository, scope);
  if (hookFailure) throw hookFailure;
}

async function fetchPointer(repository: Repository, from: string | undefined, to: string): Promise<void> {
  const fetch = (options: string[], refspecs: string[]) =>
    repository.transfer([...SAFE_FETCH, ...options, "--", repository.remote, ...refspecs]);
  // No pruning: a stale remote-tracking branch may be all that shows a local branch to be the server's.
  const byId = (options: string[], ids: string[]) => fetch(["--no-prune", "--append", "--no-tags", ...options], ids);
  if (isShallow(repository)) return await fetchShallow(repository, [{ from, to }], byId);
  await fetch(["--no-prune", "--no-write-fetch-head"], [`+refs/heads/*:${repository.trackingRef("*")}`]).catch(
    (error) => {
      // A stale `a` is in the way of a new `a/b`, or a tag has moved. The commit can still be asked for by its id.
      if (!(error instanceof GitError && REF_IN_THE_WAY.test(error.stderr))) throw error;
    },
  );
  if (!await hasCommit(repository, to)) await byId([], [to]);
}

function configuredUrl(parent: Repository, { name }: Submodule): string | undefined {
  return parent.config.get(`submodule.${name}.url`);
}

/** Takes up a URL that changed in `.gitmodules`, unless the user has set one of their own. */
async function followUrl(parent: Repository, submodule: Submodule): Promise<void> {
  const resolved = (url: string): string => resolveRelativeUrl(url, parent.remoteUrl ?? "");
  const [wanted, configured] = [resolved(submodule.url), configuredUrl(parent, submodule)];
  const repository = "tree" in submodule
    ? submodule.tree.repository
    : await Repository.open(parent.git, join(parent.dir, submodule.path));
  const inUse = [configured, repository?.remoteUrl].filter((url) => url !== undefined);
  const configure = () => parent.configure(`submodule.${submodule.name}.url`, wanted);
  // git would resolve a relative URL against `origin`, and a fork has no copy of its neighbours.
  if (inUse.length === 0 && wanted !== submodule.url && parent.remotes.length > 1) return await configure();
  if (inUse.every((url) => url === wanted)) return;
  const published = [wanted, ...(await formerUrls(parent, submodule)).map(resolved)];
  if (!inUse.every((url) => published.includes(url))) return;
  await configure();
  await repository?.configure(`remote.${repository.remote}.url`, wanted);
}

class SubmoduleError extends UserError {}

function located(error: unknown, path: string): unknown {
  if (error instanceof SubmoduleError || !(error instanceof UserError)) return error;
  return new SubmoduleError(`${path}: ${explain(error).message}`, error.hint);
}
