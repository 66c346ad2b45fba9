// Everything that one clone can hold and the server can lack.
import { join, relative } from "node:path";
import { entriesAt, unlessOutOfReach } from "../../config/files.ts";
import { countStranded } from "../../git/history.ts";
import { pausedAccordingToGit } from "../../git/paused.ts";
import { readRefs, type Refs } from "../../git/refs.ts";
import { isGitDir, Repository } from "../../git/repository.ts";
import { parseStatus, STATUS_ARGS } from "../../git/status.ts";
import { GITLINK, hashWorkFiles, INDEX_ARGS, type IndexEntry, parseIndex, readIndex } from "../../git/trees.ts";
import { falselyModified } from "../../git/work_files.ts";
import { openWorktree, otherWorktrees, type Worktree } from "../../git/worktrees.ts";
import { findChanges, findWorkInRefs, inside } from "../local_work.ts";
import { type Finding, isLocalWork } from "../report.ts";
import type { Servers } from "../server_holdings.ts";
import type { Upstream } from "../upstream.ts";
import {
  hasSubmoduleGitDir,
  inspectNested,
  inspectWorkTree,
  strandedWithoutWorkTree,
  submoduleGitDir,
  type WorkTree,
} from "../work_tree.ts";

export interface Audit {
  /** Absent when GitHub cannot be asked. */
  servers?: Servers;
  /** Whether a submodule's repo is gone from GitHub, or was not asked about. */
  fateOf(repository: Repository): Promise<Finding[]>;
}

/** `defaultBranch` is given for a clone that should be on it. */
export async function auditClone(
  top: WorkTree,
  audit: Audit,
  { upstream, defaultBranch }: { upstream?: Upstream; defaultBranch?: string },
): Promise<Finding[]> {
  const { repository, refs } = top;
  const { changes, rest } = await auditWorkTree(top, audit, defaultBranch);
  const options = { servers: audit.servers, upstream, isThorough: true, heads: strandedHead(top) };
  const findings = [changes, pausedIn(top), await findWorkInRefs(repository, refs, options, defaultBranch), rest];
  for (const worktree of await otherWorktrees(repository)) {
    findings.push(inside(worktree.path, await auditLinked(top, worktree, audit, upstream)));
  }
  return findings.flat();
}

function strandedHead({ refs, strandedCommits, paused }: WorkTree): string[] {
  return strandedCommits > 0 && !paused ? [refs.head!] : [];
}

function pausedIn({ paused }: WorkTree): Finding[] {
  return paused ? [{ kind: "paused", operation: paused }] : [];
}

/** The files of a work tree, and the repositories within it. */
async function auditWorkTree(
  tree: WorkTree,
  audit: Audit,
  defaultBranch?: string,
): Promise<{ changes: Finding[]; rest: Finding[] }> {
  const { repository, submodules } = tree;
  if (repository.isBare) return { changes: [], rest: [] };
  const index = await readIndex(repository);
  const paths = await hiddenEdits(repository, index);
  const rest: Finding[][] = [paths.length > 0 ? [{ kind: "hidden-edits", paths }] : []];

  const nested = new Map(submodules.flatMap((one) => "tree" in one ? [[one.path, one.tree]] : []));
  const undeclared = index.filter(({ mode, path }) => mode === GITLINK && !submodules.some((one) => one.path === path));
  for (const path of [...undeclared, ...tree.leftovers].map(({ path }) => path.replace(/\/$/, ""))) {
    const found = await Repository.open(repository.git, join(repository.dir, path));
    if (found) nested.set(path, await inspectNested(found, tree.options));
  }
  const withWork = new Set<string>();
  for (const [path, inner] of nested) {
    const findings = await auditNested(inner, audit);
    if (findings.some(isLocalWork)) withWork.add(path);
    // The parent's own list of changes has a submodule's.
    const isListed = ({ kind, within }: Finding) =>
      kind === "dirty" && !within && submodules.some((one) => one.path === path);
    rest.push(inside(path, findings.filter((finding) => !isListed(finding))));
  }
  for (const { state, path } of submodules) if (state === "occupied") rest.push([{ kind: "not-in-git", within: path }]);
  rest.push(await auditGitDirs(tree, new Set(nested.values().map((inner) => inner.repository.gitDir)), audit));

  const leftovers = tree.leftovers.filter(({ path }) =>
    withWork.has(path.slice(0, -1)) || !nested.has(path.slice(0, -1))
  );
  return { changes: await findChanges({ ...tree, leftovers }, defaultBranch), rest: rest.flat() };
}

async function auditNested(tree: WorkTree, audit: Audit): Promise<Finding[]> {
  return [...await audit.fateOf(tree.repository), ...await auditClone(tree, audit, {})];
}

async function hiddenEdits(repository: Repository, index: IndexEntry[]): Promise<string[]> {
  const differing = async (entries: IndexEntry[], options?: string[]): Promise<IndexEntry[]> => {
    const onDisk = await hashWorkFiles(repository, entries.map(({ path }) => path), options);
    return entries.filter(({ path, id }) => onDisk.has(path) && onDisk.get(path) !== id);
  };
  // git leaves the line endings of a file that it has stored with CRLF, but `hash-object` does not know that.
  const edited = await differing(await differing(index.filter(({ unwatched }) => unwatched)), ["--no-filters"]);
  return edited.map(({ path }) => path);
}

/** The git directories of submodules that were deinitialized or removed. They keep their branches and their stash. */
async function auditGitDirs(tree: WorkTree, audited: Set<string>, { servers }: Audit): Promise<Finding[]> {
  const { repository: parent, submodules } = tree;
  const root = submoduleGitDir(parent, "");
  const found = unlessOutOfReach(() => gitDirsUnder(root, audited)) ??
    submodules.filter((one) => !("tree" in one)).map(({ name }) => submoduleGitDir(parent, name));
  const findings: Finding[][] = [];
  for (const gitDir of found) {
    if (!await hasSubmoduleGitDir(parent, gitDir)) continue;
    const repository = await Repository.openWithoutWorkTree(parent, gitDir);
    const declared = submodules.find(({ name }) => submoduleGitDir(parent, name) === gitDir);
    const refs: Refs = await readRefs(repository);
    const heads = await strandedWithoutWorkTree(repository, declared?.pointer) > 0 ? [refs.head!] : [];
    const inRefs = await findWorkInRefs(repository, refs, { servers, isThorough: true, heads });
    findings.push(
      inside(declared?.path ?? relative(parent.dir, gitDir), inRefs.filter(({ kind }) => kind !== "diverged")),
    );
  }
  return findings.flat();
}

function gitDirsUnder(folder: string, audited: Set<string>): string[] {
  return entriesAt(folder).filter(({ isDirectory }) => isDirectory).flatMap(({ name }) => {
    const path = join(folder, name);
    if (audited.has(path)) return [];
    return isGitDir(path) ? [path, ...gitDirsUnder(join(path, "modules"), audited)] : gitDirsUnder(path, audited);
  });
}

/** What a linked work tree has of its own. Its branches are the clone's. */
async function auditLinked(top: WorkTree, worktree: Worktree, audit: Audit, upstream?: Upstream): Promise<Finding[]> {
  const { repository } = top;
  const linked = await openWorktree(repository, worktree);
  const findings: Finding[][] = [];
  if (linked) {
    const tree = await inspectWorkTree(linked, top.options);
    const { changes, rest } = await auditWorkTree(tree, audit);
    findings.push(changes, pausedIn(tree), rest);
  } else if (!worktree.isGone) {
    findings.push(await auditThroughGit(repository, worktree));
  } else if (worktree.isLocked) {
    findings.push([{ kind: "unchecked", reason: "the work tree is out of reach" }]);
  }

  const { branch, head } = worktree;
  if (branch === undefined && head && await countStranded(repository, head) > 0) {
    const tracking = {
      ...top.refs,
      ids: new Map([...top.refs.ids].filter(([ref]) => ref.startsWith("refs/remotes/"))),
    };
    findings.push(await findWorkInRefs(repository, tracking, { servers: audit.servers, upstream, heads: [head] }));
  }
  return findings.flat();
}

/** For a work tree outside the working folder, where only git may look. */
async function auditThroughGit({ git }: Repository, { path: dir, branch = "HEAD" }: Worktree): Promise<Finding[]> {
  const status = parseStatus((await git.read(dir, STATUS_ARGS)).stdout);
  const harmless = await falselyModified(git, dir, status);
  const files = status.filter(({ path }) => !harmless.has(path));
  const findings: Finding[] = [];
  if (files.length > 0) {
    findings.push({ kind: "dirty", branch, files, leftoverSubmodules: [], additions: 0, deletions: 0 });
  }
  const paused = await pausedAccordingToGit(git, dir);
  if (paused) findings.push({ kind: "paused", operation: paused.operation });
  const index = parseIndex((await git.read(dir, [...INDEX_ARGS])).stdout);
  if (index.some(({ unwatched, mode }) => unwatched || mode === GITLINK)) {
    const reason = "hidden edits, and submodules' branches, in a work tree outside this folder";
    findings.push({ kind: "not-counted", reason });
  }
  return findings;
}
