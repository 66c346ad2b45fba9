import { join } from "node:path";
import { hasCommit } from "../git/history.ts";
import { resolveRelativeUrl } from "../git/remote_url.ts";
import { Repository } from "../git/repository.ts";
import { declaredSubmodules, formerUrls } from "../git/submodules.ts";
import { literal } from "../git/trees.ts";
import { explain, UserError } from "../ui/errors.ts";
import { recordedMove, recordFetched, recordMove } from "./clone_records.ts";
import { undoFirstCheckout } from "./half_moved.ts";
import { finishMove, moveWorkTree } from "./move.ts";
import type { Finding } from "./report.ts";
import { SAFE_FETCH } from "./upstream.ts";
import { allTrees, inspectWorkTree, pathWithin, type Submodule, type WorkTree } from "./work_tree.ts";

/** Whether `alignSubmodules` has anything to set up or move. */
export function submodulesNeedWork(top: WorkTree, mayMove: boolean): boolean {
  return allTrees(top).some(([tree]) =>
    !tree.paused &&
    tree.submodules.some(({ state, updates }) => updates && (state === "absent" || (mayMove && state === "lagging")))
  );
}

/** Like `alignSubmodules`, for a repository whose files have just changed. */
export async function alignAfterMove(repository: Repository, findings: Finding[], within?: string): Promise<void> {
  if ((await declaredSubmodules(repository)).length === 0) return await recordMove(repository, undefined);
  await alignSubmodules(await inspectWorkTree(repository), true, findings, within);
}

/**
 * Sets up absent submodules and, if `mayMove`, brings lagging ones to their pointers; then closes the move on record.
 * `git submodule update` is kept to the absent ones: on others it rewinds commits and overwrites ignored files.
 */
export async function alignSubmodules(
  tree: WorkTree,
  mayMove: boolean,
  findings: Finding[],
  within?: string,
): Promise<void> {
  if (tree.paused) return;
  const move = recordedMove(tree.repository);
  if (move && move.to === tree.refs.head && tree.submodules.length > 0) {
    await recordMove(tree.repository, { ...move, filesDone: true });
  }
  const findingsBefore = findings.length;
  const failures: unknown[] = [];
  for (const submodule of tree.submodules.filter(({ updates }) => updates)) {
    const path = pathWithin(within, submodule.path);
    await align(tree.repository, submodule, mayMove, findings, path).catch((error) =>
      failures.push(located(error, path))
    );
  }
  if (failures.length > 0) throw failures[0];
  if (mayMove && findings.length === findingsBefore) await recordMove(tree.repository, undefined);
}

async function align(
  parent: Repository,
  submodule: Submodule,
  mayMove: boolean,
  findings: Finding[],
  within: string,
): Promise<void> {
  if (submodule.state === "occupied") {
    findings.push({
      kind: "blocked",
      reason: "files are in the way of a submodule; move them away",
      paths: [`${within}/`],
    });
  }
  if (submodule.state === "absent") return await setUp(parent, submodule, findings, within);
  if (!("tree" in submodule)) return;

  if (mayMove && (submodule.state === "lagging" || recordedMove(parent))) await followUrl(parent, submodule);
  if (!mayMove || submodule.state !== "lagging") {
    return await alignSubmodules(submodule.tree, mayMove, findings, within);
  }

  const { repository, halfMoved, refs } = submodule.tree;
  const from = halfMoved ? recordedMove(repository)!.to : refs.head;
  if (halfMoved) await finishMove(repository, halfMoved);
  await moveTo(repository, from, submodule.pointer, findings, within);
}

async function setUp(parent: Repository, submodule: Submodule, findings: Finding[], within: string): Promise<void> {
  await followUrl(parent, submodule);
  const dir = join(parent.dir, submodule.path);
  const neverCheckedOut = await Repository.open(parent.git, dir);
  if (neverCheckedOut) {
    await undoFirstCheckout(neverCheckedOut, submodule.pointer);
    return await moveTo(neverCheckedOut, undefined, submodule.pointer, findings, within);
  }

  const args = ["submodule", "update", "--init", "--checkout", "--progress", "--", literal(submodule.path)];
  await parent.git.transfer(parent.dir, () => args);
  const repository = await Repository.open(parent.git, dir);
  if (!repository) return;
  await recordFetched(repository, submodule.pointer);
  await alignAfterMove(repository, findings, within);
}

async function moveTo(
  repository: Repository,
  from: string | undefined,
  to: string,
  findings: Finding[],
  within: string,
): Promise<void> {
  const { git, dir, remote } = repository;
  // No pruning: a stale remote-tracking branch may be all that shows the present commit to be the server's.
  const fetch = (...args: string[]) => git.transfer(dir, () => [...SAFE_FETCH, "--no-prune", ...args]);
  if (!await hasCommit(repository, to)) {
    await fetch("--no-write-fetch-head", "--", remote, `+refs/heads/*:${repository.trackingRef("*")}`);
    if (!await hasCommit(repository, to)) await fetch("--append", "--no-tags", "--", remote, to);
  }
  const blocked = await moveWorkTree(repository, { from, to });
  if (blocked) return void findings.push({ ...blocked, within });
  await recordFetched(repository, to);
  await alignAfterMove(repository, findings, within);
}

/** Takes up a URL that changed in `.gitmodules`, unless the user has set one of their own. */
async function followUrl(parent: Repository, submodule: Submodule): Promise<void> {
  const resolved = (url: string): string => resolveRelativeUrl(url, parent.remoteUrl ?? "");
  const configured = parent.config.get(`submodule.${submodule.name}.url`);
  if (configured === undefined || configured === resolved(submodule.url)) return;
  if ("tree" in submodule && submodule.tree.repository.remoteUrl !== configured) return;
  if (!(await formerUrls(parent, submodule.name)).map(resolved).includes(configured)) return;
  await parent.change(["submodule", "sync", "--quiet", "--", literal(submodule.path)]);
}

class SubmoduleError extends UserError {}

function located(error: unknown, path: string): unknown {
  if (error instanceof SubmoduleError || !(error instanceof UserError)) return error;
  return new SubmoduleError(`${path}: ${explain(error).message}`, error.hint);
}
