import type { UpdateMode } from "../../config/update_modes.ts";
import { type Distance, distance, hasCommit } from "../../git/history.ts";
import { HEADS, type Refs, REMOTES, under } from "../../git/refs.ts";
import { type Worktree, worktreeUsing } from "../../git/worktrees.ts";
import { shellCommand } from "../../ui/text.ts";
import type { Move } from "../clone_records.ts";
import { namesClash } from "../fetch/fetch_plan.ts";
import type { Upstream } from "../fetch/upstream.ts";
import { isBusy } from "../local_work/local_work.ts";
import type { WorkTree } from "../local_work/work_tree.ts";
import type { Action, Finding, Lag } from "../report.ts";
import { decideStep } from "./decide.ts";
import { upstreamBranch } from "./divergence.ts";
import { nameInTheWay } from "./obstacles.ts";

/** A local branch, and the commit that the server has for it. */
export interface Target {
  branch: string;
  upstream: string;
  to?: string;
  /** A dry run fetches nothing, so it may not have that commit. */
  isForeseen?: boolean;
}

export interface Plan {
  move?: Move;
  /** What the move amounts to. */
  actions: Action[];
  /** A branch to fast-forward without checking it out. */
  advance?: Required<Pick<Target, "branch" | "to">>;
  blocked?: Finding;
}

export async function targetOf(server: Upstream, { refs }: WorkTree, branch: string, dryRun: boolean): Promise<Target> {
  const { repository, repo } = server;
  const upstream = upstreamBranch(repository, branch, repo.defaultBranch);
  const target = { branch, upstream: upstream.name };
  if (upstream.remote !== repository.remote) return { ...target, to: refs.ids.get(REMOTES + upstream.name) };
  if (!dryRun) return { ...target, to: server.fetchedTip(refs, upstream.branch) };
  const to = (await server.refs()).branches.get(upstream.branch);
  const isKnown = !to || to === refs.ids.get(HEADS + branch) || await hasCommit(repository, to);
  return { ...target, to, isForeseen: !isKnown };
}

/** What to do about one branch. `mode` says whether a work tree that is elsewhere may be switched to it. */
export async function planUpdate(tree: WorkTree, target: Target, mode: UpdateMode): Promise<Plan> {
  const { repository, refs } = tree;
  const { branch, to } = target;
  const local = refs.ids.get(HEADS + branch);
  const busy = isBusy(tree);
  const head = repository.isBare || (refs.head && refs.branch !== branch)
    ? "elsewhere"
    : refs.head
    ? "on-default"
    : "unborn";
  const mayAct = mode === "default-branch" ? !busy : mode === "current-branch";
  const holder = mayAct && head !== "on-default" ? await worktreeUsing(repository, branch) : undefined;
  const step = decideStep({
    busy,
    head,
    upstreamExists: to !== undefined,
    local: local && to && mayAct ? await distanceTo(tree, local, target) : undefined,
    heldElsewhere: holder !== undefined,
    paused: tree.paused !== undefined,
  }, mode);

  if (step.kind === "stay") return { actions: [] };
  if (step.kind === "advance-in-place") return { actions: [], advance: { branch, to: to! } };
  if (step.kind === "held-elsewhere") {
    const reason = `${branch} is checked out in another work tree`;
    return { actions: [], blocked: { kind: "blocked", reason, paths: [holder!.path] } };
  }
  const clash = branchInTheWay(refs, branch);
  if (clash) return { actions: [], blocked: nameInTheWay(repository.dir, clash, branch) };
  const actions: Action[] = [];
  if (step.checkout) actions.push("checked-out");
  if (step.bringsNews) actions.push("updated");
  return { actions, move: { from: refs.head, to: step.advance ? to! : local!, branch } };
}

/** How far a branch is behind. One that has diverged has a finding that says so. */
export async function lagOf(tree: WorkTree, target: Target): Promise<Lag[]> {
  const own = tree.refs.ids.get(HEADS + target.branch);
  const local = own ?? tree.refs.head;
  if (!local || !target.to) return [];
  const { ahead, behind } = await distanceTo(tree, local, target);
  const branch = own ? target.branch : tree.refs.branch ?? "HEAD";
  return behind > 0 && (ahead === 0 || !own) ? [{ branch, upstream: target.upstream, commits: behind }] : [];
}

/** A commit that a dry run has not seen is taken to follow on from the last one fetched. */
async function distanceTo({ repository, refs }: WorkTree, local: string, target: Target): Promise<Distance> {
  if (!target.isForeseen) return await distance(repository, local, target.to!);
  const { ahead, behind } = await distance(repository, local, refs.ids.get(REMOTES + target.upstream) ?? local);
  return { ahead, behind: behind + 1 };
}

/** For a mode that never switches: the way off a branch that the server has lost, such as an earlier default branch. */
export function adviceToSwitch({ repository, repo, known }: Upstream, { refs }: WorkTree): string | undefined {
  const { defaultBranch } = repo;
  const { config, remote } = repository;
  const merges = config.get(`branch.${refs.branch}.remote`) === remote &&
    config.get(`branch.${refs.branch}.merge`)?.replace(HEADS, "");
  if (!merges || known?.branches.has(merges) !== false || !known.branches.has(defaultBranch)) return undefined;
  const clash = branchInTheWay(refs, defaultBranch);
  if (clash) return nameInTheWay(repository.dir, clash, defaultBranch).advice;
  const start = refs.ids.has(HEADS + defaultBranch)
    ? [defaultBranch]
    : ["--create", defaultBranch, `${repository.remote}/${defaultBranch}`];
  return `the server has no ${merges}; to leave it: ${shellCommand("git", "-C", repository.dir, "switch", ...start)}`;
}

/** A bare clone's work trees whose branch the server has lost, and that the default branch has gone on from. */
export async function worktreesLeftBehind(
  { repository, repo, known }: Upstream,
  worktrees: Worktree[],
  tip: string | undefined,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { path, branch, head, isGone } of worktrees) {
    if (isGone || !branch || !head || !tip || head === tip || known?.branches.has(branch) !== false) continue;
    if (!await repository.holds(["merge-base", "--is-ancestor", head, tip])) continue;
    const advice = `the server has no ${branch}; to leave it: ${
      shellCommand("git", "-C", path, "switch", repo.defaultBranch)
    }`;
    findings.push({ kind: "branch-drift", branch, advice, within: path });
  }
  return findings;
}

export function branchInTheWay(refs: Refs, branch: string): string | undefined {
  return under(refs.ids, HEADS).keys().find((other) => namesClash(other, branch));
}
