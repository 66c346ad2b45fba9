// What ghorgsync keeps in a clone's own git config. Each record is one value, so it is written whole or not at all,
// and starts with its format version. A record that cannot be read counts as absent.
import { countCommitsOutside } from "../git/history.ts";
import type { Repository } from "../git/repository.ts";

const IDENTITY_KEY = "ghorgsync.identity";
const FETCHED_KEY = "ghorgsync.fetched";
const MOVE_KEY = "ghorgsync.move";
const MOVE = /^1 (files|unwritten|submodules) (-|[\da-f]{40,64}) ([\da-f]{40,64})(?: (\S+))?$/;

/** Which repo the remote led to when it was last seen. It says nothing once the remote names something else. */
export interface Identity {
  id: number;
  /** host/owner/name in lower case. */
  address: string;
}

/** A change of the checked-out commit. It is on record until the files and the submodules have all followed. */
export interface Move {
  from?: string;
  to: string;
  /** Without one, HEAD is detached, as in a submodule. */
  branch?: string;
  /** The files have followed, so every later change to them is the user's. Only submodules are left. */
  filesDone?: boolean;
  /** HEAD has moved, although git could not write some of the files. */
  hasUnwritten?: boolean;
}

export function identitySetting({ id, address }: Identity): [key: string, value: string] {
  return [IDENTITY_KEY, `1 ${id} ${address}`];
}

export function recordedIdentity({ config }: Repository): Identity | undefined {
  const [, id, address] = /^1 (\d+) (\S+)$/.exec(config.get(IDENTITY_KEY) ?? "") ?? [];
  return address ? { id: Number(id), address } : undefined;
}

export function recordIdentity(repository: Repository, identity: Identity): Promise<void> {
  return repository.configure(...identitySetting(identity));
}

export function recordedMove({ config }: Repository): Move | undefined {
  const [, left, from, to, branch] = MOVE.exec(config.get(MOVE_KEY) ?? "") ?? [];
  const progress = { filesDone: left === "submodules", hasUnwritten: left === "unwritten" };
  return to ? { from: from === "-" ? undefined : from, to, branch, ...progress } : undefined;
}

export function recordMove(repository: Repository, move: Move | undefined): Promise<void> {
  const left = move?.filesDone ? "submodules" : move?.hasUnwritten ? "unwritten" : "files";
  const fields = move && ["1", left, move.from ?? "-", move.to, move.branch ?? ""];
  return repository.configure(MOVE_KEY, fields?.join(" ").trimEnd());
}

function isInFetchHead(repository: Repository, commit: string): boolean {
  return !!repository.sharedFile("FETCH_HEAD")?.includes(`${commit}\t`);
}

export function isRecordedAsFetched({ config }: Repository, commit: string): boolean {
  return config.get(FETCHED_KEY) === `1 ${commit}`;
}

/** Whether a submodule's commit that is on no branch came from the server. */
export function wasFetched(repository: Repository, commit: string): boolean {
  return isRecordedAsFetched(repository, commit) || isInFetchHead(repository, commit);
}

/** Whether a submodule's commit is the server's, as far as the clone knows. */
export async function cameFromServer(repository: Repository, commit: string): Promise<boolean> {
  return wasFetched(repository, commit) || await countCommitsOutside(repository, commit, ["--remotes"]) === 0;
}

/** The next fetch overwrites git's own record of that, and may bring a force-push that takes it off its branch. */
export async function recordFetched(repository: Repository, commit: string): Promise<void> {
  if (await cameFromServer(repository, commit)) await repository.configure(FETCHED_KEY, `1 ${commit}`);
}
