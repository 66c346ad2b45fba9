import { type Distance, distance, hasCommit } from "../git/history.ts";
import { HEADS, readRefs, type Refs } from "../git/refs.ts";
import type { Repository } from "../git/repository.ts";
import type { ChangedFile } from "../git/status.ts";
import { worktreeUsing } from "../git/worktrees.ts";
import { type Move, recordedMove } from "./clone_records.ts";
import { decideStep } from "./decide.ts";
import { findLocalWork, isBusy } from "./local_work.ts";
import { awaitOrphanedMove, checkMove, finishMove, moveWorkTree } from "./move.ts";
import { type Action, attempt, type Finding, type Report } from "./report.ts";
import { alignAfterMove, alignSubmodules, submodulesNeedWork } from "./submodules.ts";
import type { Upstream } from "./upstream.ts";
import { inspectWorkTree, type WorkTree } from "./work_tree.ts";

export interface UpdateOptions {
  dryRun: boolean;
  alwaysFetch: boolean;
  /** The clone's status from earlier in the run. */
  earlyStatus?: Promise<ChangedFile[] | undefined>;
}

interface Plan {
  move?: Move;
  actions: Action[];
  blocked?: Finding;
}

/** Brings one existing clone in step: fetch, look, decide, act, and report the local work that it holds. */
export async function updateClone(upstream: Upstream, report: Report, options: UpdateOptions): Promise<void> {
  const { repository, address: { defaultBranch } } = upstream;
  const { dryRun } = options;
  await awaitOrphanedMove(repository);
  const { refs, findings } = dryRun
    ? { refs: await readRefs(repository), findings: [] }
    : await upstream.fetch(options.alwaysFetch);
  const target = dryRun
    ? (await upstream.refs()).branches.get(defaultBranch)
    : refs.ids.get(repository.trackingRef(defaultBranch));

  const isSettled = refs.branch === defaultBranch && refs.head === target && !recordedMove(repository);
  let tree = await inspectWorkTree(repository, isSettled ? { refs, files: await options.earlyStatus } : {});
  if (!dryRun) await upstream.followDefaultBranch(refs);

  if (tree.halfMoved && !isBusy(tree) && !dryRun) {
    const { halfMoved } = tree;
    const action = tree.refs.branch === defaultBranch ? "updated" : "checked-out";
    if (!await attempt(report, stageOf([action]), () => finishMove(repository, halfMoved))) return;
    report.actions.push(action);
    tree = await inspectWorkTree(repository);
  }

  const plan = await planUpdate(tree, defaultBranch, target, dryRun);
  if (plan.blocked) findings.push(plan.blocked);
  const moved = await (dryRun ? rehearse : perform)(tree, plan, report, findings);
  report.actions = [...new Set(report.actions)];

  if (moved && !dryRun) tree = await inspectWorkTree(repository);
  const localWork = await findLocalWork(tree, upstream);
  report.findings.push(...findings, ...localWork.filter(({ kind }) => !(kind === "branch-drift" && moved && dryRun)));
}

async function planUpdate(tree: WorkTree, branch: string, target: string | undefined, dryRun: boolean): Promise<Plan> {
  const { repository, refs } = tree;
  const local = refs.ids.get(HEADS + branch);
  const busy = isBusy(tree);
  const head = !refs.head ? "unborn" : refs.branch === branch ? "on-default" : "elsewhere";
  const holder = busy || head === "on-default" ? undefined : await worktreeUsing(repository, branch);
  const step = decideStep({
    busy,
    head,
    upstreamExists: target !== undefined,
    local: local && target && !busy
      ? await (dryRun ? foreseenDistance(repository, refs, branch, target) : distance(repository, local, target))
      : undefined,
    heldElsewhere: holder !== undefined,
  });

  if (step.kind === "stay") return { actions: [] };
  if (step.kind === "held-elsewhere") {
    const reason = `${branch} is checked out in another work tree`;
    return { actions: [], blocked: { kind: "blocked", reason, paths: [holder!.path] } };
  }
  const actions: Action[] = [];
  if (step.checkout) actions.push("checked-out");
  if (step.bringsNews) actions.push("updated");
  return { actions, move: { from: refs.head, to: step.advance ? target! : local!, branch } };
}

/** A dry run fetches nothing, so it takes a commit that it has not seen to follow on from the last one fetched. */
async function foreseenDistance(repository: Repository, refs: Refs, branch: string, target: string): Promise<Distance> {
  const local = refs.ids.get(HEADS + branch)!;
  if (local === target || await hasCommit(repository, target)) return await distance(repository, local, target);
  const { ahead, behind } = await distance(repository, local, refs.ids.get(repository.trackingRef(branch)) ?? local);
  return { ahead, behind: behind + 1 };
}

function stageOf(actions: Action[]): "checkout" | "pull" {
  return actions.includes("checked-out") ? "checkout" : "pull";
}

/** Answers whether anything in the work tree changed. */
async function perform(tree: WorkTree, { move, actions }: Plan, report: Report, findings: Finding[]): Promise<boolean> {
  const { repository } = tree;
  if (move) {
    let blocked: Finding | undefined;
    if (!await attempt(report, stageOf(actions), async () => void (blocked = await moveWorkTree(repository, move)))) {
      return false;
    }
    if (!blocked) {
      report.actions.push(...actions);
      await attempt(report, "submodule", () => alignAfterMove(repository, findings));
      return true;
    }
    findings.push(blocked);
  }

  const mayMove = !isBusy(tree);
  const hasWork = submodulesNeedWork(tree, mayMove);
  const findingsBefore = findings.length;
  // The first look may have used an early status, which is too old to act on.
  const current = hasWork ? await inspectWorkTree(repository) : tree;
  const aligned = await attempt(report, "submodule", () => alignSubmodules(current, !isBusy(current), findings));
  if (hasWork && aligned && findings.length === findingsBefore) report.actions.push("submodules-updated");
  return hasWork;
}

/** Answers whether the work tree would move. */
async function rehearse(
  tree: WorkTree,
  { move, actions }: Plan,
  report: Report,
  findings: Finding[],
): Promise<boolean> {
  const { repository, halfMoved } = tree;
  const canCheck = move && !halfMoved && await hasCommit(repository, move.to);
  const blocked = canCheck ? await checkMove(repository, move) : undefined;
  if (blocked) findings.push(blocked);
  else if (move) report.actions.push(...actions);
  else if (submodulesNeedWork(tree, !isBusy(tree))) report.actions.push("submodules-updated");
  return move !== undefined && !blocked;
}
