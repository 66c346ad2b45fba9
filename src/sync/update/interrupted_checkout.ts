// A checkout that dies half way, in an LFS filter or on a full disk, leaves files that look like the user's edits.
import { Buffer } from "node:buffer";
import { GitError } from "../../git/errors.ts";
import { hasCommit } from "../../git/history.ts";
import type { Repository } from "../../git/repository.ts";
import type { ChangedFile } from "../../git/status.ts";
import { diffCommits, GITLINK, hashWorkFiles, readIndex, type TreeChange, type TreeEntry } from "../../git/trees.ts";
import { checkedOutBytes, removeWorkFiles, restoreWorkFiles, workEntry } from "../../git/work_files.ts";
import { type Move, recordMove } from "../clone_records.ts";

const DISK_BLOCK = 512;
export const SKIP_LFS = { GIT_LFS_SKIP_SMUDGE: "1" };

/** What it takes to make the work tree match HEAD again. */
export interface InterruptedCheckout {
  move: Move;
  /** HEAD has moved, and only files are missing. */
  hasArrived: boolean;
  /** Files that the checkout wrote, whole or in part, and that HEAD does not have so. */
  written: string[];
  /** What HEAD has at each path that the checkout touched, or nothing. */
  entries: Map<string, TreeEntry | undefined>;
  /** The changes that have nothing to do with it. All are untracked files. */
  otherFiles: ChangedFile[];
}

/** Undefined unless every changed file is as the move would leave it on its way. Then no byte is the user's. */
export async function findInterruptedCheckout(
  repository: Repository,
  move: Move | undefined,
  head: string | undefined,
  files: ChangedFile[],
): Promise<InterruptedCheckout | undefined> {
  // Once HEAD has moved, a change is the user's, unless git was seen to fail.
  const hasArrived = !!move?.hasUnwritten;
  if (!move || move.filesDone || files.length === 0 || head !== (hasArrived ? move.to : move.from)) return undefined;
  if (!await hasCommit(repository, move.to)) return undefined;
  const changes = new Map((await diffCommits(repository, move.from, move.to)).map((change) => [change.path, change]));
  const otherFiles = files.filter(({ path, status }) => status === "??" && !changes.has(path));
  const touched = new Set(files).difference(new Set(otherFiles)).values()
    .flatMap(({ path, renamedFrom }) => renamedFrom === undefined ? [path] : [path, renamedFrom]).toArray();
  if (touched.length === 0 || !touched.every((path) => changes.has(path))) return undefined;

  const index = new Map((await readIndex(repository)).map((entry) => [entry.path, entry]));
  const onDisk = await identifyFiles(repository, [...changes.values()]);
  const isOurs = (path: string): boolean => {
    const { before, after } = changes.get(path)!;
    const isStagedByUs = (hasArrived ? [after] : [before, after]).some((side) => side?.id === index.get(path)?.id);
    // A submodule that shows as changed has work of the user's in it, unless only its pointer was staged.
    const isBusySubmodule = index.get(path)?.mode === GITLINK &&
      files.some((file) => file.path === path && file.unstaged);
    return isStagedByUs && !isBusySubmodule && onDisk.get(path) !== "other";
  };
  if (!touched.every(isOurs)) return undefined;

  const watched = [...changes.values()].filter(({ path }) => !index.get(path)?.unwatched);
  const stale = ["partial", hasArrived ? "before" : "after"];
  return {
    move,
    hasArrived,
    written: watched.map(({ path }) => path).filter((path) => stale.includes(onDisk.get(path) ?? "")),
    entries: new Map(watched.map(({ path, before, after }) => [path, hasArrived ? after : before])),
    otherFiles,
  };
}

/** Makes the work tree match HEAD. The commit that was aimed at may be broken for good, so it is not tried again. */
export async function repairCheckout(repository: Repository, checkout: InterruptedCheckout): Promise<void> {
  const { move, hasArrived, written, entries } = checkout;
  removeWorkFiles(repository, written);
  const absent = { mode: "0", id: "0".repeat(move.to.length) };
  const input = [...entries].sort(([, a], [, b]) => Number(!!a) - Number(!!b))
    .map(([path, { mode, id } = absent]) => `${mode} ${id}\t${path}\0`).join("");
  await repository.change(["update-index", "--replace", "-z", "--index-info"], { input });

  const missing = [...entries].flatMap(([path, entry]) => entry && !workEntry(repository, path) ? [path] : []);
  const restore = (variables?: Record<string, string>) =>
    restoreWorkFiles(repository, missing, variables).catch((error) => {
      // A part of the earlier version would not be known for ours next time.
      removeWorkFiles(repository, missing);
      throw error;
    });
  await restore().catch(async (error) => {
    if (!(error instanceof GitError && error.cause === "filter")) throw error;
    await restore(SKIP_LFS);
    repository.git.context.ui.warn(`${repository.dir}: LFS pointers may be left; \`git lfs pull\` there fills them in`);
  });
  await repository.change(["update-index", "-q", "--refresh"], { answers: [1] });
  await recordMove(repository, hasArrived ? { ...move, filesDone: true } : undefined);
}

/** After git has moved HEAD without writing every file. On a full disk, removing the parts makes room for the record. */
export async function recordUnwritten(repository: Repository, move: Move, changes: TreeChange[]): Promise<void> {
  const onDisk = await identifyFiles(repository, changes);
  removeWorkFiles(repository, [...onDisk].flatMap(([path, version]) => version === "partial" ? [path] : []));
  await recordMove(repository, { ...move, hasUnwritten: true });
}

/** Removes what a first checkout of `commit` wrote before it died. */
export async function undoFirstCheckout(repository: Repository, commit: string): Promise<void> {
  if (!await hasCommit(repository, commit)) return;
  const onDisk = await identifyFiles(repository, await diffCommits(repository, undefined, commit));
  removeWorkFiles(repository, [...onDisk].flatMap(([path, version]) => version === "other" ? [] : [path]));
}

/** `partial`: the start of the new version. */
type Version = "before" | "after" | "partial" | "other";

/** Which version of a change each file on disk is. Paths without a file or a link are left out. */
async function identifyFiles(repository: Repository, changes: TreeChange[]): Promise<Map<string, Version>> {
  const present = changes.filter(({ path }) => workEntry(repository, path)?.isDirectory === false);
  const paths = present.map(({ path }) => path);
  const hashes = [await hashWorkFiles(repository, paths), await hashWorkFiles(repository, paths, ["--no-filters"])];
  const versions = new Map<string, Version>();
  for (const { path, before, after } of present) {
    const is = (side?: TreeEntry): boolean => side !== undefined && hashes.some((ids) => ids.get(path) === side.id);
    const other = async (): Promise<Version> =>
      await isCutShort(repository, { path, before, after }) ? "partial" : "other";
    versions.set(path, is(after) ? "after" : is(before) ? "before" : await other());
  }
  return versions;
}

async function isCutShort(repository: Repository, { path, before, after }: TreeChange): Promise<boolean> {
  if (!after?.mode.startsWith("100") || !workEntry(repository, path)?.isFile) return false;
  const bytes = Deno.readFileSync(repository.pathOf(path));
  const starts = async (entry: TreeEntry | undefined): Promise<boolean> => {
    const whole = entry && await checkedOutBytes(repository.git, repository.dir, path, entry.id);
    return whole !== undefined && Buffer.compare(whole.subarray(0, bytes.length), bytes) === 0;
  };
  // The start of the old version too may be the user's deletion of its last lines. A disk fills up at the end of a block.
  return bytes.length === 0 || (await starts(after) && (bytes.length % DISK_BLOCK === 0 || !await starts(before)));
}
