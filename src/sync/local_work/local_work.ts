import { countStashes } from "../../git/history.ts";
import type { Refs } from "../../git/refs.ts";
import type { Repository } from "../../git/repository.ts";
import { countChangedLines } from "../../git/status.ts";
import type { Upstream } from "../fetch/upstream.ts";
import type { Finding } from "../report.ts";
import { findDivergence } from "../update/divergence.ts";
import type { Servers } from "./server_holdings.ts";
import { findUnpushed, type UnpushedOptions } from "./unpushed.ts";
import { allTrees, pathWithin, type WorkTree } from "./work_tree.ts";

/** Whether moving the tree could harm or disturb what the user is doing in it. */
export function isBusy(top: WorkTree): boolean {
  return top.files.length > 0 || allTrees(top).some(([tree]) => tree.paused !== undefined || tree.strandedCommits > 0);
}

/** What a sync reports of the user's work in a clone and its submodules. */
export async function findLocalWork(top: WorkTree, upstream: Upstream, servers: Servers): Promise<Finding[]> {
  const { defaultBranch } = upstream.repo;
  const findings = [await findChanges(top, defaultBranch)];
  for (const [tree, within] of allTrees(top)) {
    const { repository, refs, paused, strandedCommits, submodules } = tree;
    const found: Finding[] = paused
      ? [{ kind: "paused", operation: paused }]
      : strandedCommits > 0
      ? [{ kind: "detached", commits: strandedCommits }]
      : [];
    const inRefs = within
      ? await findWorkInRefs(repository, refs, { servers, skipsTags: true })
      : await findWorkInRefs(repository, refs, { servers, upstream }, defaultBranch);
    findings.push(inside(within, [...found, ...inRefs]));
    for (const submodule of submodules) {
      if (submodule.state !== "stranded") continue;
      findings.push([{ kind: "detached", commits: submodule.commits, within: pathWithin(within, submodule.path) }]);
    }
  }
  return findings.flat();
}

/** Uncommitted changes; or, without any, that the tree is not on the default branch. */
export async function findChanges(tree: WorkTree, defaultBranch?: string): Promise<Finding[]> {
  const { repository, refs, leftovers } = tree;
  const [branch, files] = [refs.branch ?? "HEAD", [...tree.files, ...leftovers]];
  if (files.length > 0) {
    const leftoverSubmodules = leftovers.map(({ path }) => path);
    return [{ kind: "dirty", branch, files, leftoverSubmodules, ...await countChangedLines(repository, files) }];
  }
  if (defaultBranch === undefined || refs.head === undefined || branch === defaultBranch || repository.isBare) {
    return [];
  }
  return [{ kind: "branch-drift", branch }];
}

/** What all work trees of a repository share: its branches, tags and stash. */
export async function findWorkInRefs(
  repository: Repository,
  refs: Refs,
  options: UnpushedOptions,
  defaultBranch?: string,
): Promise<Finding[]> {
  const unpushed = await findUnpushed(repository, refs, options);
  const stash: Finding[] = refs.ids.has("refs/stash")
    ? [{ kind: "stash", entries: await countStashes(repository) }]
    : [];
  return [...await findDivergence(repository, refs, defaultBranch, unpushed), ...unpushed, ...stash];
}

/** Marks findings as being about a submodule or a linked work tree. */
export function inside(place: string | undefined, findings: Finding[]): Finding[] {
  return findings.map((finding) => ({
    ...finding,
    within: finding.within ? pathWithin(place, finding.within) : place,
  }));
}
