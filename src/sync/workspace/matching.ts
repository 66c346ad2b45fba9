import type { Repository } from "../../git/repository.ts";
import type { Owner, Repo } from "../../github/repo.ts";
import type { Explanation } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { CloneIdentity } from "./identify.ts";

/** One child of the working folder. */
export type FolderEntry =
  & { name: string; repository?: Repository }
  & (
    | { kind: "file" | "link" | "plain-folder" }
    | { kind: "unreadable"; stage: "fetch" | "lookup"; error: Explanation }
    | CloneIdentity
  );

export type CloneEntry = Extract<FolderEntry, { kind: "clone" }>;

/** Where a selected repo stands in the folder, or what a folder is that no selected repo claims. */
export type RepoMatch =
  | { kind: "missing"; repo: Repo }
  | { kind: "managed" | "renamed"; repo: Repo; entry: CloneEntry }
  | { kind: "collision"; repo: Repo; entry: FolderEntry }
  | { kind: "unknown" | "excluded-but-present"; entry: FolderEntry };

export interface Rules {
  owner: Owner;
  includes(repo: Repo): boolean;
  excludesName(name: string): boolean;
  /** Files, links and hidden folders are strays too. */
  looksAtAll?: boolean;
}

/** The selected repos in their order, then the stray folders. */
export function matchRepos(selected: Repo[], known: Repo[], entries: FolderEntry[], rules: Rules): RepoMatch[] {
  const byName = Map.groupBy(entries, ({ name }) => name.toLowerCase());
  const clonesById = Map.groupBy(entries.filter((entry) => entry.kind === "clone"), ({ repo }) => repo.id);

  function match(repo: Repo): RepoMatch {
    // Case is ignored, as on GitHub and on most laptops' disks.
    const namesakes = (byName.get(repo.name.toLowerCase()) ?? [])
      .toSorted((a, b) => Number(b.name === repo.name) - Number(a.name === repo.name));
    const home = namesakes.find((entry): entry is CloneEntry => entry.kind === "clone" && entry.repo.id === repo.id);
    if (home) return { kind: "managed", repo, entry: home };
    const formerHome = clonesById.get(repo.id)?.find((entry) => entry.underFormerName);
    if (formerHome) return { kind: "renamed", repo, entry: formerHome };
    return namesakes[0] ? { kind: "collision", repo, entry: namesakes[0] } : { kind: "missing", repo };
  }

  // Repos that only the flags leave out still claim their folders, which are then no strays.
  const matches = new Map(known.filter((repo) => rules.includes(repo)).map((repo) => [repo.id, match(repo)]));
  const claimed = new Set([...matches.values()].flatMap((found) => "entry" in found ? [found.entry] : []));
  const excludedNames = new Set(known.filter((repo) => !rules.includes(repo)).map(({ name }) => name.toLowerCase()));

  const strays = entries.flatMap((entry): RepoMatch[] => {
    if (claimed.has(entry) || (!rules.looksAtAll && (entry.kind === "file" || entry.kind === "link"))) return [];
    const isExcludedRepo = excludedNames.has(entry.name.toLowerCase()) ||
      (entry.kind === "clone" && entry.underFormerName && equalsIgnoringCase(entry.repo.owner, rules.owner.name) &&
        !rules.includes(entry.repo));
    const wasRepo = (entry.kind === "gone" && equalsIgnoringCase(entry.origin.name, entry.name)) || isExcludedRepo;
    if (entry.name.startsWith(".") && !wasRepo && !rules.looksAtAll) return [];
    return [{ kind: isExcludedRepo || rules.excludesName(entry.name) ? "excluded-but-present" : "unknown", entry }];
  });
  return [...selected.map((repo) => matches.get(repo.id)!), ...strays];
}
