import { commitsOutside, countCommitsOutside, distance } from "../git/history.ts";
import { HEADS, type Refs, REMOTES, TAGS, under } from "../git/refs.ts";
import type { RemoteRefs } from "../git/remote_refs.ts";
import type { Repository } from "../git/repository.ts";
import type { Finding } from "./report.ts";

/** Branches and tags with commits that no remote has. `serverTags` and `serverTips` are known to be on the server. */
export async function findUnpushed(
  repository: Repository,
  refs: Refs,
  serverTags: ReadonlySet<string>,
  serverTips: string[] = [],
): Promise<Finding[]> {
  const remoteTips = new Set(under(refs.ids, REMOTES).values());
  const allTags = [...under(refs.ids, TAGS)];
  const published = allTags.filter(([name]) => serverTags.has(name)).map(([, id]) => id);
  const tags = allTags.filter(([name, id]) => !serverTags.has(name) && !remoteTips.has(id)).sort();
  const branches = [...under(refs.ids, HEADS)].filter(([, id]) => !remoteTips.has(id)).sort();
  if (branches.length + tags.length === 0) return [];

  const holders = ["--remotes", ...published, ...serverTips];
  const commits = await commitsOutside(repository, [...branches, ...tags].map(([, id]) => id), holders);
  const onBranches = new Set<string>();
  const findings: Finding[] = [];
  for (const [name, tip] of branches) {
    const own = reachable(commits, tip);
    own.forEach((id) => onBranches.add(id));
    if (own.size > 0) findings.push({ kind: "unpushed", type: "branch", name, commits: own.size });
  }
  if (onBranches.size === commits.size) return findings;
  for (const [name, id] of tags) {
    const count = await countCommitsOutside(repository, id, ["--branches", ...holders]);
    if (count > 0) findings.push({ kind: "unpushed", type: "tag", name, commits: count });
  }
  return findings;
}

/** The local tags that the server has too. */
export function sharedTags(refs: Refs, server: RemoteRefs | undefined): Set<string> {
  return new Set(
    [...under(refs.ids, TAGS)].filter(([name, id]) => server?.tags.get(name)?.id === id).map(([name]) => name),
  );
}

/** Whether a branch and its upstream each have commits that the other lacks. */
export async function findDivergence(
  repository: Repository,
  refs: Refs,
  branch: string,
  isDefault: boolean,
): Promise<Finding[]> {
  // The default branch is held against GitHub's, even if it tracks a fork.
  const configured = (variable: string) =>
    isDefault ? undefined : repository.config.get(`branch.${branch}.${variable}`);
  const upstream = `${configured("remote") ?? repository.remote}/${configured("merge")?.replace(HEADS, "") ?? branch}`;
  const [local, remote] = [refs.ids.get(HEADS + branch), refs.ids.get(REMOTES + upstream)];
  // A topic branch that was started from the default branch tracks it, and is expected to fall behind.
  if (!local || !remote || !upstream.endsWith(`/${branch}`)) return [];
  const { ahead, behind } = await distance(repository, local, remote);
  return ahead > 0 && behind > 0 ? [{ kind: "diverged", branch, upstream, ahead, behind }] : [];
}

function reachable(parents: ReadonlyMap<string, string[]>, tip: string): Set<string> {
  const found = new Set(parents.has(tip) ? [tip] : []);
  for (const id of found) for (const parent of parents.get(id)!) if (parents.has(parent)) found.add(parent);
  return found;
}
