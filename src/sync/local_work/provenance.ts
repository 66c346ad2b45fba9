// Where a clone's commits came from. Only positive evidence counts: a commit of unknown origin is the user's.
import { join } from "node:path";
import { textAt } from "../../config/files.ts";
import { STATE_FOLDER, storeState } from "../../config/state_folder.ts";
import { records } from "../../git/git.ts";
import { HEADS, type Refs, REMOTES, TAGS, under } from "../../git/refs.ts";
import type { RemoteRefs } from "../../git/remote_refs.ts";
import { isLocalUrl } from "../../git/remote_url.ts";
import type { Repository } from "../../git/repository.ts";
import { recordedIdentity } from "../clone_records.ts";

const OUR_ACTION = "ghorgsync";
/** Has git note in the reflog that a branch was taken to a commit of the server's. */
export const FROM_SERVER = { GIT_REFLOG_ACTION: OUR_ACTION };

const MAKES_A_COMMIT =
  /^(commit|cherry-pick|revert|am|update by push)\b|: Merge made by|^(rebase|pull).*\((pick|squash|fixup|reword|edit|continue|merge)\):/;
const GOES_TO_A_REF =
  /^(?:branch: (?:Created from|Reset to)|reset: moving to|checkout: moving from \S+ to) (\S+)$|^merge (\S+): Fast-forward$/;
const DOWNLOADS = /^(?:fetch|pull)((?: \S+)*): (?:fast-forward|forced-update|storing \w+)$/i;

export interface Provenance {
  /** Commits that came from a server, with their history. */
  received: Set<string>;
  /** Commits that were made here or pushed from here, even if they came back under someone else's. */
  madeHere: Set<string>;
}

export interface ReflogEntry {
  ref: string;
  message: string;
}

/** The remotes that are not just another folder on this machine. */
export function serverRemotes({ remotes, config }: Repository): string[] {
  return remotes.filter((remote) => !isLocalUrl(config.get(`remote.${remote}.url`) ?? ""));
}

export async function readProvenance(repository: Repository): Promise<Provenance> {
  const args = ["log", "--walk-reflogs", "--all", "--no-show-signature", "-z", "--format=%H %gD %gs", "--"];
  const provenance: Provenance = { received: seenOnServer(repository), madeHere: new Set() };
  const servers = serverRemotes(repository);
  const setting = (ref: string, name: string) => repository.config.get(`branch.${ref.slice(HEADS.length)}.${name}`);
  const tracks = (ref: string) => setting(ref, "merge") === ref && servers.includes(setting(ref, "remote") ?? "");
  for (const record of records(await repository.read(args))) {
    const [, id = "", ref = "", message = ""] = /^(\w+) (\S+)@\{[^}]*\} (.*)$/s.exec(record) ?? [];
    const origin = originOf({ ref, message }, servers, tracks(ref));
    if (origin) provenance[origin].add(id);
  }
  return provenance;
}

/** What a reflog entry tells of its commit. `tracksServer`: the ref is a branch that follows its namesake there. */
export function originOf(
  { ref, message }: ReflogEntry,
  servers: string[],
  tracksServer: boolean,
): keyof Provenance | undefined {
  if (MAKES_A_COMMIT.test(message)) return "madeHere";
  const isOfServer = (name: string): boolean =>
    servers.some((remote) => name.replace(/^(refs\/)?remotes\//, "").startsWith(`${remote}/`));
  if (ref.startsWith(REMOTES)) return isOfServer(ref) && /^(fetch|pull|clone)\b/.test(message) ? "received" : undefined;

  const [, start, merged] = GOES_TO_A_REF.exec(message) ?? [];
  const source = DOWNLOADS.exec(message)?.[1]?.split(" ").filter((word) => word && !word.startsWith("-"));
  const isReceived = message.startsWith(`${OUR_ACTION}: `) ||
    (message.startsWith("clone: from ") && !isLocalUrl(message.slice("clone: from ".length))) ||
    isOfServer(start ?? merged ?? "") ||
    // So we create a default branch.
    (tracksServer && /^branch: Created from [\da-f]{40,64}$/.test(message)) ||
    (source !== undefined && (source[0] === undefined ? tracksServer : servers.includes(source[0])));
  return isReceived && servers.length > 0 ? "received" : undefined;
}

/** Whether the user may have pushed to a branch, or the server has rewritten it, as far as its reflog goes back. */
export function trackingLog(repository: Repository, branch: string): { mayBePushed: boolean; wasRewritten: boolean } {
  const log = repository.sharedFile(`logs/${repository.trackingRef(branch)}`) ?? "";
  // Reflogs may be turned off, or be kept in a reftable.
  const isLogged = repository.sharedFile("logs/HEAD") !== undefined;
  return { mayBePushed: !isLogged || log.includes("\tupdate by push"), wasRewritten: log.includes(": forced-update") };
}

const seenFile = (repoId: number): string => join("seen", String(repoId));

/** Tags, and a bare repository's branches, have no reflog. For them, the ids that a sync has seen on the server. */
function seenOnServer(repository: Repository, repoId = recordedIdentity(repository)?.id): Set<string> {
  const [version, ...ids] = (repoId && textAt(repository.git.pathOf(STATE_FOLDER, seenFile(repoId))) || "").split("\n");
  return new Set(version === "1" ? ids.filter((id) => /^[\da-f]{40,64}$/.test(id)) : []);
}

/** Without `server`, the clone is new, and all that it has is the server's. */
export function recordSeenOnServer(repository: Repository, repoId: number, refs: Refs, server?: RemoteRefs): void {
  const known = seenOnServer(repository, repoId);
  const kept = (prefix: string, theirs: (name: string) => string | undefined): string[] =>
    [...under(refs.ids, prefix)].filter(([name, id]) => !server || known.has(id) || theirs(name) === id)
      .map(([, id]) => id);
  const ids = new Set([
    ...kept(TAGS, (name) => server?.tags.get(name)?.id),
    ...repository.isBare ? kept(HEADS, (name) => server?.branches.get(name)) : [],
  ]);
  if (!ids.isSubsetOf(known)) storeState(repository.git.context.cwd, seenFile(repoId), ["1", ...ids, ""].join("\n"));
}
