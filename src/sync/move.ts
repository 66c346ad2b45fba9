import { GitError } from "../git/errors.ts";
import { HEADS, readRefs } from "../git/refs.ts";
import type { Repository } from "../git/repository.ts";
import { readStatus } from "../git/status.ts";
import { diffCommits } from "../git/trees.ts";
import { UserError } from "../ui/errors.ts";
import { pause } from "../ui/time.ts";
import { type Move, recordedMove, recordMove } from "./clone_records.ts";
import { filteredInTheWay, untrackedInTheWay } from "./obstacles.ts";
import type { Finding } from "./report.ts";
import { SAFE_FETCH } from "./upstream.ts";

const SAFE_SWITCH = ["switch", "--quiet", "--no-overwrite-ignore", "--no-recurse-submodules", "--no-guess"];
const SAFE_MERGE = ["merge", "--quiet", "--ff-only", "--no-overwrite-ignore", "--no-autostash", "--no-squash"];
const ORPHAN_WAIT_MS = 5000;

/** What stands in the way of a move, if anything does. */
export async function checkMove(repository: Repository, move: Move): Promise<Finding | undefined> {
  if (move.from === move.to) return undefined;
  const changes = await diffCommits(repository, move.from, move.to);
  const untracked = untrackedInTheWay(repository, changes);
  if (untracked.length > 0) {
    return {
      kind: "blocked",
      reason: "the update would overwrite files that git does not track; move them away",
      paths: untracked,
    };
  }
  const paths = await filteredInTheWay(repository, changes);
  const reason = "the update would overwrite content that a filter keeps out of git; save it elsewhere and remove it";
  return paths.length > 0 ? { kind: "blocked", reason, paths } : undefined;
}

/** Moves a clean work tree, or says what blocks that. The move stays on record for the submodules to follow. */
export async function moveWorkTree(repository: Repository, move: Move): Promise<Finding | undefined> {
  const blocked = await checkMove(repository, move);
  if (blocked) return blocked;
  const earlier = recordedMove(repository);
  await recordMove(repository, move);
  try {
    await checkOut(repository, move);
    return undefined;
  } catch (error) {
    const isRefusal = error instanceof GitError && (error.cause === "local-work" || error.cause === "index-lock");
    const isUntouched = isRefusal ||
      ((await readStatus(repository)).length === 0 && (await readRefs(repository)).head === move.from);
    if (isUntouched) await recordMove(repository, earlier);
    if (!isRefusal || error.cause === "index-lock") throw error;
    return {
      kind: "blocked",
      reason: "the update would overwrite local edits that git status hides",
      paths: error.paths,
    };
  }
}

/** Completes the move on record. With the written files staged, git accepts them and does the rest. */
export async function finishMove(repository: Repository, written: string[]): Promise<void> {
  const input = written.map((path) => `${path}\0`).join("");
  await repository.change(["update-index", "--add", "--replace", "-z", "--stdin"], { input });
  await checkOut(repository, recordedMove(repository)!);
}

/** The git of a killed run lives on to finish its checkout. This gives it a moment. */
export async function awaitOrphanedMove(repository: Repository): Promise<void> {
  if (!recordedMove(repository)) return;
  const deadline = Date.now() + ORPHAN_WAIT_MS;
  while (repository.gitDirNames()?.some((name) => name.endsWith(".lock")) && Date.now() < deadline) {
    await pause(50, repository.git.context.signal);
  }
}

async function checkOut(repository: Repository, { to, branch }: Move): Promise<void> {
  if (branch === undefined) return await repository.change([...SAFE_SWITCH, "--detach", to]);
  const refs = await readRefs(repository);
  const local = refs.ids.get(HEADS + branch);
  if (!local) {
    // `--track` fails in a single-branch clone. And before the first commit only `switch` spares ignored files.
    await repository.configure(`branch.${branch}.remote`, repository.remote);
    await repository.configure(`branch.${branch}.merge`, HEADS + branch);
    await repository.change([...SAFE_SWITCH, "--no-track", "--create", branch, to]);
  } else if (refs.branch === branch) {
    await repository.change([...SAFE_MERGE, to], {
      // Either setting could name a strategy that makes a merge commit in spite of --ff-only.
      config: [[`branch.${branch}.mergeOptions`, ""], ["pull.twohead", "recursive"], ["maintenance.auto", "false"]],
    });
  } else {
    // The branch goes first, so the files change once. `fetch` only fast-forwards, and spares a branch in use.
    const fastForward = [
      ...SAFE_FETCH,
      "--no-prune",
      "--no-tags",
      "--no-write-fetch-head",
      ".",
      `${to}:${HEADS}${branch}`,
    ];
    if (local !== to) {
      await verifyAsMergeWould(repository, to);
      await repository.change(fastForward, { config: [["maintenance.auto", "false"]] });
    }
    await repository.change([...SAFE_SWITCH, "--", branch]);
  }
}

async function verifyAsMergeWould(repository: Repository, commit: string): Promise<void> {
  const setting = await repository.read(["config", "--type=bool", "merge.verifySignatures"], { answers: [1] });
  if (setting.trim() !== "true" || await repository.holds(["verify-commit", commit])) return;
  throw new UserError(
    `${commit.slice(0, 7)} has no good signature, and merge.verifySignatures asks for one`,
    "Check the commit, and merge it by hand.",
  );
}
