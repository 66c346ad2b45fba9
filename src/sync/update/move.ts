import { GitError, gitFailure } from "../../git/errors.ts";
import { HEADS, readRefs } from "../../git/refs.ts";
import type { Repository } from "../../git/repository.ts";
import { readStatus } from "../../git/status.ts";
import { diffCommits, GITLINK, type TreeChange } from "../../git/trees.ts";
import { falselyModified, removeWorkFiles, restoreWorkFiles } from "../../git/work_files.ts";
import { UserError } from "../../ui/errors.ts";
import { pause } from "../../ui/time.ts";
import { type Move, recordedMove, recordMove } from "../clone_records.ts";
import { SAFE_FETCH } from "../fetch/upstream.ts";
import { FROM_SERVER } from "../local_work/provenance.ts";
import type { Finding } from "../report.ts";
import { followAttributes } from "./attribute_changes.ts";
import { recordUnwritten } from "./interrupted_checkout.ts";
import { adviceFor, filteredInTheWay, untrackedInTheWay } from "./obstacles.ts";

const SAFE_SWITCH = ["switch", "--quiet", "--no-overwrite-ignore", "--no-recurse-submodules", "--no-guess"];
const SAFE_MERGE = ["merge", "--quiet", "--ff-only", "--no-overwrite-ignore", "--no-autostash", "--no-squash"];
const UNWRITTEN = /^error: unable to ((write|create) (file|symlink)|unlink old|read sha1 file)/m;
const ORPHAN_WAIT_MS = 5000;

/** With neither, the move was made and all went well. */
export interface MoveResult {
  blocked?: Finding;
  /** The move was made, and then the user's hook failed. */
  hookFailure?: UserError;
}

/** What stands in the way of a move, if anything does. */
export async function checkMove(repository: Repository, move: Move): Promise<Finding | undefined> {
  return await obstacleTo(repository, await changesOf(repository, move));
}

/** Moves a clean work tree, or says what blocks that. The move stays on record for the submodules to follow. */
export async function moveWorkTree(repository: Repository, move: Move): Promise<MoveResult> {
  const changes = await changesOf(repository, move);
  const blocked = await obstacleTo(repository, changes);
  if (blocked) return { blocked };
  repository.git.context.signal.throwIfAborted();
  try {
    // A move on record that never began would make the user's later edits look like its own.
    return await moveOnRecord(repository.through({ git: repository.git.uninterruptible }), move, changes);
  } finally {
    await repository.reloadConfig();
  }
}

async function moveOnRecord(repository: Repository, move: Move, changes: TreeChange[]): Promise<MoveResult> {
  const earlier = recordedMove(repository);
  await recordMove(repository, move);
  let hookFailure: UserError | undefined;
  try {
    await checkOutOverFalseChanges(repository, move, changes);
  } catch (error) {
    const isRefusal = error instanceof GitError && (error.cause === "local-work" || error.cause === "index-lock");
    hookFailure = await asHookFailure(repository, move, error);
    if (!hookFailure) {
      const { head } = await readRefs(repository);
      const isUntouched = isRefusal || (head === move.from && (await readStatus(repository)).length === 0);
      if (isUntouched) await recordMove(repository, earlier);
      else if (head !== move.from && head === move.to) await recordUnwritten(repository, move, changes);
      if (!isRefusal || error.cause === "index-lock") throw error;
      const reason = "the update would overwrite local edits that git status hides";
      return { blocked: { kind: "blocked", reason, paths: error.paths } };
    }
  }
  await followAttributes(repository, changes);
  return { hookFailure };
}

/** git runs the post-checkout hook last, and exits with its code. If the checkout is whole, the failure is the hook's. */
export async function asHookFailure(
  repository: Repository,
  move: Move,
  error: unknown,
): Promise<UserError | undefined> {
  if (!(error instanceof GitError) || error.cause === "disk-full" || UNWRITTEN.test(error.stderr)) return undefined;
  const { head, branch } = await readRefs(repository);
  if (head !== move.to || branch !== move.branch || repository.gitDirNames()?.includes("index") === false) {
    return undefined;
  }
  if ((await readStatus(repository)).some(({ status }) => status.includes("D"))) return undefined;
  const hook = error.command === "merge" ? "post-merge" : "post-checkout";
  return new UserError(
    `the ${hook} hook failed: ${error.message}`,
    "The checkout itself is complete. Fix the hook, and run it by hand if you need it.",
  );
}

/** Takes a branch that is not checked out to a commit of the server's. `fetch` spares a branch in use, and only fast-forwards. */
export async function advanceBranch(repository: Repository, branch: string, to: string): Promise<void> {
  await verifyAsMergeWould(repository, to);
  const args = [...SAFE_FETCH, "--no-prune", "--no-tags", "--no-write-fetch-head", ".", `${to}:${HEADS}${branch}`];
  await repository.change(args, { config: [["maintenance.auto", "false"]], variables: FROM_SERVER });
}

/** The git of a killed run lives on to finish its checkout. This gives it a moment. */
export async function awaitOrphanedMove(repository: Repository): Promise<void> {
  if (!recordedMove(repository)) return;
  const deadline = Date.now() + ORPHAN_WAIT_MS;
  while (repository.gitDirNames()?.some((name) => name.endsWith(".lock")) && Date.now() < deadline) {
    await pause(50, repository.git.context.signal);
  }
}

async function changesOf(repository: Repository, { from, to }: Move): Promise<TreeChange[]> {
  return from === to ? [] : await diffCommits(repository, from, to);
}

async function obstacleTo(repository: Repository, changes: TreeChange[]): Promise<Finding | undefined> {
  const untracked = untrackedInTheWay(repository, changes);
  if (untracked.length > 0) {
    const reason = "the update would overwrite files that git does not track; move them away";
    const submodules = changes.filter(({ before }) => before?.mode === GITLINK).map(({ path }) => path);
    return { kind: "blocked", reason, paths: untracked, advice: await adviceFor(repository, untracked, submodules) };
  }
  const paths = await filteredInTheWay(repository, changes);
  const reason = "the update would overwrite content that a filter keeps out of git; save it elsewhere and remove it";
  return paths.length > 0 ? { kind: "blocked", reason, paths } : undefined;
}

/** git refuses to replace a file that it calls modified, but not one that is missing. */
async function checkOutOverFalseChanges(repository: Repository, move: Move, changes: TreeChange[]): Promise<void> {
  const isRefusal = (error: unknown): boolean => error instanceof GitError && error.cause === "local-work";
  try {
    await checkOut(repository, move);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const harmless = await falselyModified(repository.git, repository.dir, await readStatus(repository));
    const paths = changes.map(({ path }) => path).filter((path) => harmless.has(path));
    if (paths.length === 0) throw error;
    removeWorkFiles(repository, paths);
    await checkOut(repository, move).catch(async (again) => {
      if (isRefusal(again)) await restoreWorkFiles(repository, paths);
      throw again;
    });
  }
}

async function checkOut(repository: Repository, { to, branch }: Move): Promise<void> {
  if (branch === undefined) return await switchTo(repository, ["--detach", to]);
  const refs = await readRefs(repository);
  const local = refs.ids.get(HEADS + branch);
  if (!local) {
    // `--track` fails in a single-branch clone. And before the first commit only `switch` spares ignored files.
    await repository.configure(`branch.${branch}.remote`, repository.remote);
    await repository.configure(`branch.${branch}.merge`, HEADS + branch);
    await switchTo(repository, ["--no-track", "--create", branch, to]);
  } else if (refs.branch === branch) {
    await repository.change([...SAFE_MERGE, to], {
      // Either setting could name a strategy that makes a merge commit in spite of --ff-only.
      config: [[`branch.${branch}.mergeOptions`, ""], ["pull.twohead", "recursive"], ["maintenance.auto", "false"]],
      variables: FROM_SERVER,
    });
  } else {
    // The branch goes first, so the files change once.
    if (local !== to) await advanceBranch(repository, branch, to);
    await switchTo(repository, ["--", branch]);
  }
}

/** When it cannot write a file, `git switch` says so, moves HEAD all the same, and exits with 0. */
async function switchTo(repository: Repository, args: string[]): Promise<void> {
  const { stderr } = await repository.change([...SAFE_SWITCH, ...args]);
  if (UNWRITTEN.test(stderr)) throw gitFailure("switch", 0, stderr);
}

async function verifyAsMergeWould(repository: Repository, commit: string): Promise<void> {
  const setting = await repository.read(["config", "--type=bool", "merge.verifySignatures"], { answers: [1] });
  if (setting.trim() !== "true" || await repository.holds(["verify-commit", commit])) return;
  throw new UserError(
    `${commit.slice(0, 7)} has no good signature, and merge.verifySignatures asks for one`,
    "Check the commit, and merge it by hand.",
  );
}
