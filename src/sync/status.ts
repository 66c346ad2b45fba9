import { countStranded } from "../git/history.ts";
import { pausedAccordingToGit } from "../git/paused.ts";
import type { Repository } from "../git/repository.ts";
import { parseStatus, STATUS_ARGS } from "../git/status.ts";
import { hashWorkFiles, type IndexEntry, readIndex } from "../git/trees.ts";
import { otherWorktrees } from "../git/worktrees.ts";
import { findLocalWork } from "./local_work.ts";
import type { Finding } from "./report.ts";
import { shelvedWork } from "./shelved.ts";
import type { Upstream } from "./upstream.ts";
import { allTrees, pathWithin, type WorkTree } from "./work_tree.ts";

/** What a sync reports of a clone, and the work that it does not pay to look for on every sync. */
export async function auditClone(top: WorkTree, upstream?: Upstream): Promise<Finding[]> {
  const findings = await findLocalWork(top, upstream);
  for (const [{ repository, submodules }, within] of allTrees(top)) {
    const paths = await hiddenEdits(repository);
    if (paths.length > 0) findings.push({ kind: "hidden-edits", paths, within });
    for (const { name, path } of submodules.filter((submodule) => !("tree" in submodule))) {
      findings.push(...await shelvedWork(repository, name, pathWithin(within, path)));
    }
  }
  return [...findings, ...await workInOtherWorktrees(top.repository)];
}

async function hiddenEdits(repository: Repository): Promise<string[]> {
  const unwatched = (await readIndex(repository)).filter((entry) => entry.unwatched);
  const differing = async (entries: IndexEntry[], options?: string[]): Promise<IndexEntry[]> => {
    const onDisk = await hashWorkFiles(repository, entries.map(({ path }) => path), options);
    return entries.filter(({ path, id }) => onDisk.has(path) && onDisk.get(path) !== id);
  };
  // git leaves the line endings of a file that it has stored with CRLF, but `hash-object` does not know that.
  return (await differing(await differing(unwatched), ["--no-filters"])).map(({ path }) => path);
}

/** These may lie outside the working folder, where only git may look. */
async function workInOtherWorktrees(repository: Repository): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { path: within, branch, head, isGone, isLocked } of await otherWorktrees(repository)) {
    if (isGone && isLocked) {
      repository.git.context.ui.warn(`the work tree ${within} is out of reach, and was not checked`);
    }
    const files = isGone ? [] : parseStatus((await repository.git.read(within, STATUS_ARGS)).stdout);
    const noCounts = { additions: 0, deletions: 0, leftoverSubmodules: [] };
    if (files.length > 0) findings.push({ kind: "dirty", branch: branch ?? "HEAD", files, within, ...noCounts });
    const paused = isGone ? undefined : await pausedAccordingToGit(repository.git, within);
    if (paused) findings.push({ kind: "paused", operation: paused.operation, within });
    const commits = branch === undefined && head ? await countStranded(repository, head) : 0;
    if (commits > 0) findings.push({ kind: "detached", commits, within });
  }
  return findings;
}
