import type { UpdateMode } from "../../config/update_modes.ts";
import { hasCommit } from "../../git/history.ts";
import { HEADS, readRefs } from "../../git/refs.ts";
import type { ChangedFile } from "../../git/status.ts";
import { openWorktree, otherWorktrees } from "../../git/worktrees.ts";
import { type Move, recordedMove } from "../clone_records.ts";
import type { Upstream } from "../fetch/upstream.ts";
import { findChanges, findLocalWork, inside, isBusy } from "../local_work/local_work.ts";
import { recordSeenOnServer } from "../local_work/provenance.ts";
import type { Servers } from "../local_work/server_holdings.ts";
import { inspectWorkTree, type TreeOptions, type WorkTree } from "../local_work/work_tree.ts";
import { type Action, attempt, type Finding, noteFailure, type Report } from "../report.ts";
import { repairCheckout } from "./interrupted_checkout.ts";
import { advanceBranch, awaitOrphanedMove, checkMove, type MoveResult, moveWorkTree } from "./move.ts";
import { alignAfterMove, alignSubmodules, submodulesNeedWork } from "./submodules.ts";
import {
  adviceToSwitch,
  branchInTheWay,
  lagOf,
  type Plan,
  planUpdate,
  targetOf,
  worktreesLeftBehind,
} from "./update_plan.ts";

export interface UpdateOptions extends TreeOptions {
  mode: UpdateMode;
  dryRun: boolean;
  alwaysFetch: boolean;
  servers: Servers;
  /** The clone's status from earlier in the run. */
  earlyStatus?: Promise<ChangedFile[] | undefined>;
}

/** The work on one clone. */
interface Update {
  upstream: Upstream;
  options: UpdateOptions;
  report: Report;
  /** The branches that were fast-forwarded, or in a dry run would be. */
  advanced: string[];
}

/** Brings one existing clone in step: fetch, look, decide, act, and report the local work that it holds. */
export async function updateClone(upstream: Upstream, report: Report, options: UpdateOptions): Promise<void> {
  const { repository, repo: { id, defaultBranch } } = upstream;
  const { dryRun, mode } = options;
  await awaitOrphanedMove(repository);
  const { refs, findings, advanced = [] } = dryRun
    ? { refs: await readRefs(repository), findings: [], advanced: [] }
    : await upstream.fetch(options.alwaysFetch);
  const isSettled = refs.branch === defaultBranch && refs.head === upstream.fetchedTip(refs, defaultBranch) &&
    !recordedMove(repository);
  let tree = await inspectWorkTree(repository, options, isSettled ? { refs, files: await options.earlyStatus } : {});
  if (!dryRun) await upstream.followDefaultBranch(refs);
  if (!dryRun && upstream.known) recordSeenOnServer(repository, id, refs, upstream.known);

  const update: Update = { upstream, options, report, advanced };
  if (advanced.length > 0) report.actions.push("updated");
  const heads = [defaultBranch, ...mode !== "default-branch" && refs.branch ? [refs.branch] : []];
  if (repository.isBare) tree = await updateBare(update, tree, findings);
  else if (mode !== "fetch-only") tree = await updateWorkTree(update, tree, mode, findings);

  report.actions = [...new Set(report.actions)];
  if (update.advanced.length > 0 && mode === "current-branch") report.updatedBranches = [...new Set(update.advanced)];
  const wouldSwitch = dryRun && report.actions.includes("checked-out");
  for (const branch of new Set(heads)) {
    if ((dryRun && update.advanced.includes(branch)) || wouldSwitch || report.errors.length > 0) continue;
    const lag = await lagOf(tree, await targetOf(upstream, tree, branch, dryRun));
    if (lag.length > 0) report.behind = [...report.behind ?? [], ...lag];
  }
  const localWork = await findLocalWork(tree, upstream, options.servers);
  const advice = mode === "current-branch" ? adviceToSwitch(upstream, tree) : undefined;
  // A removed submodule's folder makes the tree `dirty`, which is reported in place of the drift.
  if (advice && tree.files.length === 0 && tree.leftovers.length > 0) {
    localWork.push({ kind: "branch-drift", branch: tree.refs.branch! });
  }
  report.findings = [...report.findings, ...findings, ...localWork].flatMap((finding): Finding[] =>
    finding.kind !== "branch-drift" || finding.within ? [finding] : wouldSwitch ? [] : [{ ...finding, advice }]
  );
}

/** Gives the tree as it is afterwards. */
async function updateWorkTree(
  update: Update,
  start: WorkTree,
  mode: UpdateMode,
  findings: Finding[],
  mainBranch = update.upstream.repo.defaultBranch,
): Promise<WorkTree> {
  const { upstream, options: { dryRun }, report } = update;
  let tree = start;
  const { repository, interrupted } = tree;
  const lookAgain = () => inspectWorkTree(repository, start.options);
  if (interrupted && !isBusy(tree) && !dryRun) {
    const stage = interrupted.move.branch === tree.refs.branch && !interrupted.hasArrived ? "pull" : "checkout";
    if (!await attempt(report, stage, () => repairCheckout(repository, interrupted))) return await lookAgain();
    if (interrupted.hasArrived) report.actions.push("updated");
    tree = await lookAgain();
  }

  const planFor = async (branch: string) => planUpdate(tree, await targetOf(upstream, tree, branch, dryRun), mode);
  let plan = await planFor(mainBranch);
  const current = tree.refs.head && tree.refs.branch;
  const advanced = await advanceInPlace(update, tree, plan, findings);
  if (mode === "current-branch" && current && current !== mainBranch) plan = await planFor(current);
  const changed = await (dryRun ? foresee : perform)(update, tree, plan, findings);
  return (changed || advanced) && !dryRun ? await lookAgain() : tree;
}

/** Its work trees are never switched: each branch has a folder of its own there. */
async function updateBare(update: Update, bare: WorkTree, findings: Finding[]): Promise<WorkTree> {
  const { upstream, options } = update;
  const { repository, repo: { defaultBranch } } = upstream;
  if (options.mode === "fetch-only") return bare;
  let isDefaultDone = false;
  const worktrees = await otherWorktrees(repository);
  for (const worktree of worktrees) {
    const isWanted = worktree.branch === defaultBranch || (worktree.branch && options.mode === "current-branch");
    const linked = isWanted && await openWorktree(repository, worktree);
    if (!linked) continue;
    const found: Finding[] = [];
    const tree = await inspectWorkTree(linked, options);
    const after = await updateWorkTree(update, tree, "current-branch", found, worktree.branch);
    findings.push(...inside(worktree.path, [...found, ...await findChanges(after)]));
    isDefaultDone ||= worktree.branch === defaultBranch;
  }
  if (!isDefaultDone) {
    const target = await targetOf(upstream, bare, defaultBranch, options.dryRun);
    const isNew = target.to && !bare.refs.ids.has(HEADS + defaultBranch) && !branchInTheWay(bare.refs, defaultBranch);
    const plan = isNew
      ? { actions: [], advance: { branch: defaultBranch, to: target.to! } }
      : await planUpdate(bare, target, "current-branch");
    await advanceInPlace(update, bare, plan, findings);
    if (!target.isForeseen) findings.push(...await worktreesLeftBehind(upstream, worktrees, target.to));
  }
  const isHeadLost = upstream.known?.branches.has(bare.refs.branch ?? defaultBranch) === false;
  if (isHeadLost && !options.dryRun && (await readRefs(repository)).ids.has(HEADS + defaultBranch)) {
    await repository.change(["symbolic-ref", "HEAD", HEADS + defaultBranch]);
  }
  return await inspectWorkTree(repository, options);
}

async function advanceInPlace(update: Update, tree: WorkTree, plan: Plan, findings: Finding[]): Promise<boolean> {
  const { report, options: { dryRun } } = update;
  if (plan.blocked) findings.push(plan.blocked);
  if (!plan.advance) return false;
  const { branch, to } = plan.advance;
  if (!dryRun && !await attempt(report, "pull", () => advanceBranch(tree.repository, branch, to))) return false;
  noteActions(update, branch, ["updated"]);
  return true;
}

function noteActions({ report, advanced }: Update, branch: Move["branch"], actions: Action[]): void {
  report.actions.push(...actions);
  if (branch && actions.includes("updated")) advanced.push(branch);
}

/** Answers whether anything in the work tree may have changed. */
async function perform(update: Update, tree: WorkTree, { move, actions }: Plan, findings: Finding[]): Promise<boolean> {
  const { report } = update;
  const { repository, options } = tree;
  if (move) {
    const stage = actions.includes("checked-out") ? "checkout" : "pull";
    let result: MoveResult = {};
    if (!await attempt(report, stage, async () => void (result = await moveWorkTree(repository, move)))) return true;
    if (!result.blocked) {
      noteActions(update, move.branch, actions);
      if (result.hookFailure) noteFailure(report, stage, result.hookFailure);
      await attempt(report, "submodule", () => alignAfterMove(repository, { options, findings }));
      return true;
    }
    findings.push(result.blocked);
  }

  const hasWork = submodulesNeedWork(tree, !isBusy(tree));
  const findingsBefore = findings.length;
  // The first look may have used an early status, which is too old to act on.
  const current = hasWork ? await inspectWorkTree(repository, options) : tree;
  const align = () => alignSubmodules(current, !isBusy(current), { options, findings });
  if (await attempt(report, "submodule", align) && hasWork && findings.length === findingsBefore) {
    report.actions.push("submodules-updated");
  }
  return hasWork;
}

/** What `perform` would report. */
async function foresee(update: Update, tree: WorkTree, { move, actions }: Plan, findings: Finding[]): Promise<boolean> {
  const { repository, interrupted } = tree;
  const canCheck = move && !interrupted && !repository.lacksTrees && await hasCommit(repository, move.to);
  const blocked = canCheck ? await checkMove(repository, move) : undefined;
  if (blocked) findings.push(blocked);
  else if (move) noteActions(update, move.branch, actions);
  else if (submodulesNeedWork(tree, !isBusy(tree))) update.report.actions.push("submodules-updated");
  return false;
}
