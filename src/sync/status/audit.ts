// Everything that one clone can hold and the server can lack.
import { join, relative } from "node:path";
import { entriesAt, unlessOutOfReach } from "../../config/files.ts";
import { countCommitsOutside, countStranded } from "../../git/history.ts";
import { pausedAccordingToGit } from "../../git/paused.ts";
import { readRefs, REMOTES } from "../../git/refs.ts";
import { Repository } from "../../git/repository.ts";
import { parseStatus, STATUS_ARGS } from "../../git/status.ts";
import { gitDirsUnder } from "../../git/submodules.ts";
import { GITLINK, hashWorkFiles, INDEX_ARGS, type IndexEntry, parseIndex, readIndex } from "../../git/trees.ts";
import { falselyModified } from "../../git/work_files.ts";
import { openWorktree, otherWorktrees, type Worktree } from "../../git/worktrees.ts";
import type { Upstream } from "../fetch/upstream.ts";
import { findChanges, findWorkInRefs, inside } from "../local_work/local_work.ts";
import { readProvenance } from "../local_work/provenance.ts";
import type { Servers } from "../local_work/server_holdings.ts";
import {
  hasSubmoduleGitDir,
  inspectNested,
  inspectWorkTree,
  strandedWithoutWorkTree,
  submoduleGitDir,
  type WorkTree,
} from "../local_work/work_tree.ts";
import { type Finding, isLocalWork } from "../report.ts";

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
  const heads = refs.branch || top.paused ? [] : await headsInDoubt(repository, refs.head, top.strandedCommits > 0);
  const options = { servers: audit.servers, upstream, isThorough: true, heads };
  const findings = [changes, pausedIn(top), await findWorkInRefs(repository, refs, options, defaultBranch), rest];
  if (
    upstream?.known?.branches.size === 0 && refs.ids.size > 0 && findings.flat().some(({ kind }) => kind === "dropped")
  ) {
    findings.unshift([{ kind: "only-copy", reason: "its repo on GitHub has been emptied" }]);
  }
  for (const worktree of await otherWorktrees(repository)) {
    findings.push(inside(worktree.path, await auditLinked(top, worktree, audit, upstream)));
  }
  return findings.flat();
}

/** A detached HEAD that alone holds commits, or that has commits of the user's which the server may have lost. */
async function headsInDoubt(repository: Repository, head: string | undefined, isStranded: boolean): Promise<string[]> {
  return head && (isStranded || (await readProvenance(repository)).madeHere.size > 0) ? [head] : [];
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
  const withWork = new Set<string>();
  const undeclared = index.filter(({ mode, path }) => mode === GITLINK && !submodules.some((one) => one.path === path));
  for (const path of [...undeclared, ...tree.leftovers].map(({ path }) => path.replace(/\/$/, ""))) {
    const found = await Repository.open(repository.git, join(repository.dir, path));
    if (found) nested.set(path, await inspectNested(found, tree.options));
    else if (undeclared.some((one) => one.path === path) && entriesAt(repository.pathOf(path)).length > 0) {
      rest.push([{ kind: "not-in-git", within: path }]);
    } else if (!await holdsOnlyStoredFiles(repository, path)) withWork.add(path);
  }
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

  const leftovers = tree.leftovers.filter(({ path }) => withWork.has(path.slice(0, -1)));
  return { changes: await findChanges({ ...tree, leftovers }, defaultBranch), rest: rest.flat() };
}

/** For the folder that a moved submodule leaves behind. Its git directory now serves the new one, and still has its files. */
async function holdsOnlyStoredFiles(parent: Repository, path: string): Promise<boolean> {
  const filesUnder = (folder: string): string[] =>
    entriesAt(parent.pathOf(folder)).filter(({ name }) => name !== ".git").flatMap(({ name, isDirectory }) =>
      isDirectory ? filesUnder(`${folder}/${name}`) : [`${folder}/${name}`]
    );
  const ids = await hashWorkFiles(parent, filesUnder(path), ["--no-filters"]);
  if (ids.size === 0) return true;
  const input = [...ids.values(), ""].join("\n");
  const { code, stdout } = await parent.git.read(join(parent.dir, path), ["cat-file", "--batch-check"], {
    input,
    answers: [128],
  });
  return code === 0 && !stdout.includes("missing");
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
async function auditGitDirs(tree: WorkTree, audited: Set<string>, { servers, fateOf }: Audit): Promise<Finding[]> {
  const { repository: parent, submodules } = tree;
  const root = submoduleGitDir(parent, "");
  const found = unlessOutOfReach(() => gitDirsUnder(root, audited)) ??
    submodules.filter((one) => !("tree" in one)).map(({ name }) => submoduleGitDir(parent, name));
  const findings: Finding[][] = [];
  for (const gitDir of found) {
    if (!await hasSubmoduleGitDir(parent, gitDir)) continue;
    const repository = await Repository.openWithoutWorkTree(parent, gitDir);
    const declared = submodules.find(({ name }) => submoduleGitDir(parent, name) === gitDir);
    const refs = await readRefs(repository);
    const heads = refs.branch
      ? []
      : await headsInDoubt(repository, refs.head, await strandedWithoutWorkTree(repository) > 0);
    const inRefs = await findWorkInRefs(repository, refs, { servers, isThorough: true, heads });
    findings.push(
      inside(declared?.path ?? relative(parent.pathOf(), gitDir), [
        ...await fateOf(repository),
        ...inRefs.filter(({ kind }) => kind !== "diverged"),
      ]),
    );
  }
  return findings.flat();
}

/** What a linked work tree has of its own. Its branches are the clone's. */
async function auditLinked(top: WorkTree, worktree: Worktree, audit: Audit, upstream?: Upstream): Promise<Finding[]> {
  const { repository } = top;
  const linked = await openWorktree(repository, worktree);
  const findings: Finding[][] = [];
  let ownRefs: Array<[string, string]> = [];
  if (linked) {
    const tree = await inspectWorkTree(linked, top.options);
    const { changes, rest } = await auditWorkTree(tree, audit);
    findings.push(changes, pausedIn(tree), rest);
    ownRefs = [...tree.refs.ids].filter(([ref]) => ref.startsWith("refs/worktree/"));
  } else if (!worktree.isGone) {
    findings.push(await auditThroughGit(repository, worktree));
  } else if (worktree.isLocked) {
    findings.push([{ kind: "unchecked", reason: "the work tree is out of reach" }]);
  } else {
    findings.push([{ kind: "not-counted", reason: "work trees that were moved or deleted without telling git" }]);
  }

  const { branch, head } = worktree;
  const isAlone = branch === undefined && head && await countCommitsOutside(repository, head, ["--branches"]) > 0;
  const heads = isAlone ? await headsInDoubt(repository, head, await countStranded(repository, head) > 0) : [];
  const ids = new Map([...[...top.refs.ids].filter(([ref]) => ref.startsWith(REMOTES)), ...ownRefs]);
  const options = { servers: audit.servers, upstream, isThorough: true, heads };
  return [...findings.flat(), ...await findWorkInRefs(repository, { ...top.refs, ids }, options)];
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
