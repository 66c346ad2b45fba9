import { HEADS, TAGS, under } from "../../git/refs.ts";
import type { RemoteRefs } from "../../git/remote_refs.ts";

/** Which of the server's branches a clone follows. Patterns are branch names with at most one `*`. */
export interface Following {
  wanted: string[];
  unwanted: string[];
}

/**
 * Only the sources of the configured refspecs are taken. Their destinations are not: a fetch always writes to the
 * remote-tracking refs, so no refspec can make it move or prune a local branch or tag.
 */
export function branchesFollowed(remote: string, refspecs: { own: string[]; others: string[] }): Following {
  const tracking = `refs/remotes/${remote}/`;
  const following: Following = { wanted: [], unwanted: [] };
  const spare = (destination: string): void => {
    // Refs that the user maps in from elsewhere, such as pull requests, would look like deleted branches.
    const pattern = destination.slice(tracking.length);
    if (destination.startsWith(tracking) && pattern !== "*") following.unwanted.push(pattern);
  };
  for (const refspec of refspecs.own) {
    const [source = "", destination = ""] = refspec.replace(/^\+/, "").split(":");
    if (source.startsWith(`^${HEADS}`)) following.unwanted.push(source.slice(HEADS.length + 1));
    else if (source === "refs/*") following.wanted.push("*");
    else if (source.startsWith(HEADS)) following.wanted.push(source.slice(HEADS.length));
    else if (source.startsWith("refs/")) spare(destination);
  }
  for (const refspec of refspecs.others) spare(refspec.split(":")[1] ?? "");
  return following;
}

export function follows({ wanted, unwanted }: Following, branch: string): boolean {
  const matches = (pattern: string): boolean => {
    const [prefix = "", suffix] = pattern.split("*");
    if (suffix === undefined) return branch === pattern;
    return branch.length >= prefix.length + suffix.length && branch.startsWith(prefix) && branch.endsWith(suffix);
  };
  return wanted.some(matches) && !unwanted.some(matches);
}

/** Whether a fetch would add, move or prune a remote-tracking branch. */
export function branchesDiffer(
  following: Following,
  tracked: ReadonlyMap<string, string>,
  server: RemoteRefs,
): boolean {
  for (const [branch, id] of server.branches) if (tracked.get(branch) !== id && follows(following, branch)) return true;
  // A single branch that is gone is not asked for, so nothing prunes it.
  const pruned = { ...following, wanted: following.wanted.filter((pattern) => pattern.includes("*")) };
  return tracked.keys().some((branch) => !server.branches.has(branch) && follows(pruned, branch));
}

/** What the server's new tags point at. A fetch brings such a tag if the clone has its target, and never moves one. */
export function targetsOfNewTags(ids: ReadonlyMap<string, string>, server: RemoteRefs): string[] {
  const local = under(ids, TAGS);
  return [...server.tags].filter(([name]) => !local.has(name)).map(([, { peeled }]) => peeled);
}

export function refspecsFor(remote: string, { wanted, unwanted }: Following, server?: RemoteRefs): string[] {
  const present = wanted.includes("*")
    ? ["*"]
    : wanted.filter((name) => name.includes("*") || server?.branches.has(name));
  if (present.length === 0) return [];
  return [
    ...[...new Set(present)].map((pattern) => `+${HEADS}${pattern}:refs/remotes/${remote}/${pattern}`),
    ...unwanted.map((pattern) => `^${HEADS}${pattern}`),
  ];
}

/** Branches that cannot all be stored on a disk that ignores case. */
export function caseClashes(branches: Iterable<string>): string[] {
  const spellings = new Map<string, Map<string, string>>();
  for (const branch of branches) {
    const steps = branch.split("/");
    for (const prefix of steps.map((_, index) => steps.slice(0, index + 1).join("/"))) {
      const found = spellings.get(prefix.toLowerCase()) ?? new Map<string, string>();
      spellings.set(prefix.toLowerCase(), found.set(prefix, branch));
    }
  }
  return [...new Set(spellings.values().filter((found) => found.size > 1).flatMap((found) => found.values()))];
}

/** Whether one branch's name is a folder of the other's, so that git cannot have both. */
export function namesClash(a: string, b: string): boolean {
  return a.startsWith(`${b}/`) || b.startsWith(`${a}/`);
}
