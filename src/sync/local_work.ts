import { join } from "node:path";
import { entryAt, textAt } from "../config/files.ts";
import { countStashes, presentCommits } from "../git/history.ts";
import { TAGS, under } from "../git/refs.ts";
import type { Repository } from "../git/repository.ts";
import { type ChangedFile, countChangedLines } from "../git/status.ts";
import type { Finding } from "./report.ts";
import { findDivergence, findUnpushed, sharedTags } from "./unpushed.ts";
import type { Upstream } from "./upstream.ts";
import { allTrees, pathWithin, type WorkTree } from "./work_tree.ts";

/** Whether moving the tree could harm or disturb what the user is doing in it. */
export function isBusy(top: WorkTree): boolean {
  return top.files.length > 0 || allTrees(top).some(([tree]) => tree.paused !== undefined || tree.strandedCommits > 0);
}

/** The user's work in a clone and its submodules. Without `upstream`, the clone is of no repo that we know. */
export async function findLocalWork(top: WorkTree, upstream?: Upstream): Promise<Finding[]> {
  const findings = await dirtyFinding(top.repository, top.refs.branch, top.files);
  const defaultBranch = upstream?.address.defaultBranch;
  const drifted = defaultBranch !== undefined && top.refs.head !== undefined && top.refs.branch !== defaultBranch;
  if (drifted && findings.length === 0) findings.push({ kind: "branch-drift", branch: top.refs.branch ?? "HEAD" });

  for (const [tree, within] of allTrees(top)) {
    const { repository, refs, paused, strandedCommits } = tree;
    const found: Finding[] = [];
    if (paused) found.push({ kind: "paused", operation: paused });
    else if (strandedCommits > 0) found.push({ kind: "detached", commits: strandedCommits });

    const unpushed = await unpushedIn(tree, within ? undefined : upstream, within !== undefined);
    const branches = new Set(
      unpushed.flatMap((one) => one.kind === "unpushed" && one.type === "branch" ? [one.name] : []),
    );
    if (!within && defaultBranch) branches.add(defaultBranch);
    for (const branch of branches) {
      found.push(...await findDivergence(repository, refs, branch, !within && branch === defaultBranch));
    }
    found.push(...unpushed);

    if (refs.ids.has("refs/stash")) found.push({ kind: "stash", entries: await countStashes(repository) });
    findings.push(...found.map((finding) => ({ ...finding, within })));
    for (const submodule of tree.submodules) {
      if (submodule.state !== "shelved") continue;
      findings.push({ kind: "detached", commits: submodule.commits, within: pathWithin(within, submodule.path) });
    }
  }
  return findings;
}

async function dirtyFinding(
  repository: Repository,
  branch: string | undefined,
  files: ChangedFile[],
): Promise<Finding[]> {
  if (files.length === 0) return [];
  const leftoverSubmodules = files.map(({ path }) => path).filter((path) => isLeftoverSubmodule(repository, path));
  return [{
    kind: "dirty",
    branch: branch ?? "HEAD",
    files,
    leftoverSubmodules,
    ...await countChangedLines(repository, files),
  }];
}

/** git keeps the folder of a submodule that a commit removes, and it shows as untracked from then on. */
function isLeftoverSubmodule({ dir }: Repository, path: string): boolean {
  const link = join(dir, path, ".git");
  return path.endsWith("/") && !!entryAt(link)?.isFile && !!textAt(link)?.includes("/modules/");
}

async function unpushedIn(
  { repository, refs }: WorkTree,
  upstream: Upstream | undefined,
  isSubmodule: boolean,
): Promise<Finding[]> {
  const tags = new Set(under(refs.ids, TAGS).keys());
  // Nothing tells a fetched tag from the user's own but the server, and a submodule's server is not asked.
  const found = await findUnpushed(repository, refs, isSubmodule ? tags : sharedTags(refs, upstream?.known));
  if (found.length === 0 || !upstream) return found;
  // A single-branch clone keeps no record of the other branches that were pushed from it.
  if (upstream.followsAllBranches && (upstream.known || tags.size === 0)) return found;
  const server = await upstream.refs().catch(() => undefined);
  if (!server) return found;
  const tips = await presentCommits(repository, [...server.branches.values()]);
  return await findUnpushed(repository, refs, sharedTags(refs, server), [...tips]);
}
