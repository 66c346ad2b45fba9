import { basename, join } from "node:path";
import pMap from "p-map";
import { entriesAt } from "../../config/files.ts";
import { type Fleet, type FleetListing, LOOKUPS_AT_ONCE } from "../../fleet/fleet.ts";
import type { Git } from "../../git/git.ts";
import { Repository } from "../../git/repository.ts";
import { GitHubError } from "../../github/errors.ts";
import type { Repo } from "../../github/repo.ts";
import { explain } from "../../ui/errors.ts";
import { byName, equalsIgnoringCase } from "../../ui/text.ts";
import { Identifier } from "./identify.ts";
import { type FolderEntry, matchRepos, type RepoMatch } from "./matching.ts";

/** The working folder, compared with what GitHub has. */
export interface Workspace {
  /** The listing, and the repos that it skipped but a clone led to. */
  known: Repo[];
  matches: RepoMatch[];
  identifier: Identifier;
  /** The children of the folder that the selection leaves out. */
  leftOut: string[];
  /** Folders that GitHub could not be asked about. Any of them may be a missing repo under an earlier name. */
  unidentified: string[];
}

export interface ScanOptions {
  /** Every child counts, and GitHub is asked about every clone that the listing does not explain. */
  looksAtAll?: boolean;
  isOffline?: boolean;
}

export function folderChildren(cwd: string): Deno.DirEntry[] {
  return entriesAt(cwd).sort(byName);
}

/** Opens each child of the working folder. Every clone is `foreign` until it is identified. */
export function scanFolder(git: Git, children: Deno.DirEntry[]): Promise<FolderEntry[]> {
  return pMap(children, async ({ name, isDirectory, isSymlink }): Promise<FolderEntry> => {
    if (!isDirectory) return { name, kind: isSymlink ? "link" : "file" };
    try {
      const repository = await Repository.openAny(git, join(".", name));
      return repository ? { name, kind: "foreign", repository } : { name, kind: "plain-folder" };
    } catch (error) {
      return { name, kind: "unreadable", stage: "fetch", error: explain(error) };
    }
  }, { concurrency: LOOKUPS_AT_ONCE });
}

export async function scanWorkspace(
  fleet: Fleet,
  listing: FleetListing,
  scanned: FolderEntry[],
  { looksAtAll, isOffline }: ScanOptions = {},
): Promise<Workspace> {
  const { owner, selection, github } = fleet;
  const identifier = new Identifier(github, owner, listing, isOffline);
  const wanted = new Set(selection.select(listing.repos).map(({ name }) => name.toLowerCase()));
  const anyMissing = wanted.difference(new Set(scanned.map(({ name }) => name.toLowerCase()))).size > 0;
  const named = selection.named && new Set(selection.named.map((name) => name.toLowerCase()));
  const isAskedFor = (path: string): boolean => named?.has(basename(path).toLowerCase()) ?? true;

  const entries = await pMap(scanned, async (entry): Promise<FolderEntry> => {
    const { name, repository } = entry;
    if (!repository) return entry;
    const mayAsk = (remoteOwner: string): boolean =>
      anyMissing || wanted.has(name.toLowerCase()) ||
      (isAskedFor(name) && (looksAtAll || equalsIgnoringCase(remoteOwner, owner.name)));
    try {
      return { name, ...await identifier.identify(name, repository, mayAsk) };
    } catch (error) {
      const stage = error instanceof GitHubError ? "lookup" : "fetch";
      return { name, repository, kind: "unreadable", stage, error: explain(error) };
    }
  }, { concurrency: LOOKUPS_AT_ONCE });

  // A repo deleted during the listing shifts the pages, and another drops out. Its clone still leads to it.
  const confirmed = entries.flatMap((entry) =>
    entry.kind === "clone" && equalsIgnoringCase(entry.repo.owner, owner.name) ? [entry.repo] : []
  );
  await fleet.traits.fill(confirmed, selection.criteria);
  const known = [...new Map([...confirmed, ...listing.repos].map((repo) => [repo.id, repo])).values()].sort(byName);
  const rules = {
    owner,
    includes: (repo: Repo) => selection.includes(repo),
    excludesName: selection.excludesName,
    looksAtAll,
  };
  // The listing has warned of an unreadable repo, and its clone is no stray.
  const isStray = (entry: FolderEntry): boolean => looksAtAll || !(entry.kind === "refused" && entry.isListed);
  const matches = matchRepos(selection.select(known), known, entries, rules).filter((match) =>
    "repo" in match || (isAskedFor(match.entry.name) && isStray(match.entry))
  );
  const placed = new Set(matches.flatMap((match) => "entry" in match ? [match.entry] : []));
  return {
    known,
    matches,
    identifier,
    leftOut: entries.filter((entry) => !placed.has(entry)).map(({ name }) => name),
    unidentified: entries.filter((entry) => entry.kind === "unreadable" && entry.stage === "lookup").map(({ name }) =>
      name
    ),
  };
}
