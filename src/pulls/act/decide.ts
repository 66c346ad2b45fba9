import { type Pull, type PullDetail, shortId } from "../pull.ts";
import { type Blocker, type BlockerKind, blockersOf, isRequired } from "../readiness.ts";
import { dependencyBot, hasOthersCommits, RENOVATE_CHECKBOX } from "../updates/bots.ts";
import { exceeds } from "../updates/bump.ts";
import { describeUpdates, readUpdates } from "../updates/dependency_updates.ts";
import {
  type ActionOptions,
  type PullOutcome,
  type PullProgress,
  type PullStep,
  skippedFor,
  type SkipReason,
} from "./model.ts";
import { isRenovateAtWork, isRequested } from "./updating.ts";

const CHECKS_TO_COME: BlockerKind[] = ["checks pending", "required checks missing"];

const end = (outcome: PullOutcome): PullStep => ({ kind: "end", outcome });
const skip = (skipReason: SkipReason, reason: string): PullStep => end(skippedFor(skipReason, reason));

/** Why a pull request is passed over, as far as a scan can tell. */
export function ruledOut(pull: Pull, { verb, includeForks }: ActionOptions): PullOutcome | undefined {
  if (pull.state !== "OPEN") return skippedFor("not open", `it is already ${pull.state.toLowerCase()}`);
  if (pull.isFromFork && !includeForks) {
    return skippedFor("fork", `it comes from ${pull.headRepo ?? "a fork"}; see --include-forks`);
  }
  return pull.isDraft && verb === "merge" ? skippedFor("draft PR", "it is a draft") : undefined;
}

/** The next thing to do with a pull request. */
export function decide(pull: PullDetail, options: ActionOptions, progress: PullProgress, now: number): PullStep {
  const outcome = ruledOut(pull, options) ?? bumpRefusal(pull, options);
  if (outcome) return end(outcome);
  if (pull.head !== progress.head && !isRenovateAtWork(pull, progress)) {
    return skip("head moved", `${shortId(progress.head)} was checked, but it is now at ${shortId(pull.head)}`);
  }
  if (options.verb === "close") return { kind: "close" };
  return options.verb === "rebase"
    ? decideRebase(pull, options, progress, now)
    : decideMerge(pull, options, progress, now);
}

function bumpRefusal(pull: PullDetail, { maxBump }: ActionOptions): PullOutcome | undefined {
  if (!maxBump) return undefined;
  if (pull.isFromFork || hasOthersCommits(pull)) {
    return skippedFor("bump unreadable", "it may hold more than the bot's own commits");
  }
  const updates = dependencyBot(pull) && readUpdates(pull);
  if (!updates) {
    return skippedFor("bump unreadable", "it is no Dependabot or Renovate update whose versions can all be read");
  }
  const larger = updates.filter(({ bump }) => bump && exceeds(bump, maxBump));
  if (larger.length > 0) return skippedFor("bump too large", `more than ${maxBump}: ${describeUpdates(larger)}`);
  const unknown = updates.filter(({ bump }) => !bump);
  return unknown.length > 0
    ? skippedFor("bump unreadable", `of no clear size: ${describeUpdates(unknown)}`)
    : undefined;
}

function decideRebase(
  pull: PullDetail,
  options: ActionOptions,
  { updating, updated }: PullProgress,
  now: number,
): PullStep {
  if (updated) return end({ status: "rebased", detail: `it is now at ${shortId(pull.head)}` });
  if (updating) {
    const outcome: PullOutcome = { status: "rebase requested", detail: `by ${updating}; it has not happened yet` };
    return updating === "update-branch" ? { kind: "wait", brief: true, outcome } : end(outcome);
  }
  if (pull.isQueued) return skip("already queued", "a push would take it out of the merge queue");
  const found = blockersOf({ ...pull, hasQueue: false }, {}, now);
  const only = (kind: BlockerKind): Blocker | undefined => found.find((blocker) => blocker.kind === kind);
  const conflict = only("merge conflict");
  const stop = only("API error") ?? (options.recreate && dependencyBot(pull) ? undefined : conflict);
  if (stop) return skip(stop.kind, stop.text);
  if (!conflict && !only("branch behind default")) return skip("up to date", `it has all of ${pull.baseBranch}`);
  const unknown = only("merge state unknown");
  if (unknown) return { kind: "wait", brief: true, outcome: skippedFor(unknown.kind, unknown.text) };
  const step = updateStep(pull, options);
  return step.kind === "update" && isRequested(pull, step.way, now)
    ? skip("rebase already requested", `by ${step.way}`)
    : step;
}

function updateStep(pull: PullDetail, { recreate }: ActionOptions): PullStep {
  const bot = dependencyBot(pull);
  if (!bot) return { kind: "update", way: "update-branch" };
  if (hasOthersCommits(pull) && !recreate) {
    return skip(
      "branch edited",
      `${bot} cannot rebase it without discarding others' commits; \`pr rebase --recreate\` does that`,
    );
  }
  if (bot === "Dependabot") return { kind: "update", way: recreate ? "@dependabot recreate" : "@dependabot rebase" };
  if (RENOVATE_CHECKBOX.test(pull.body)) return { kind: "update", way: "Renovate checkbox" };
  return skip("branch behind default", "its text has no checkbox with which to ask Renovate for a rebase");
}

function decideMerge(pull: PullDetail, options: ActionOptions, progress: PullProgress, now: number): PullStep {
  if (pull.isQueued) return skip("already queued", "it is in the merge queue");
  if (progress.updating) {
    const reason = `the update by ${progress.updating} has not arrived`;
    return { kind: "wait", brief: false, outcome: skippedFor("branch behind default", reason) };
  }
  const found = blockersOf(pull, { ...options, expectedChecks: progress.expectedChecks }, now);
  const has = (...kinds: BlockerKind[]): Blocker | undefined => found.find(({ kind }) => kinds.includes(kind));
  const waits = options.waitMs !== undefined;
  const isLastApproval = pull.rules.requiredApprovals - pull.approvals <= 1 && (waits || !has(...CHECKS_TO_COME)) &&
    !awaitsThread(pull);
  const mayApprove = options.approve && isLastApproval && !pull.isOwn && !pull.hasOwnApproval &&
    !progress.isApproved && progress.approvalRefusal === undefined;
  const usesAutoMerge = options.auto && canAutoMerge(pull, found);

  const canPass = ({ kind }: Blocker): boolean =>
    kind === "merge state unknown" || (kind === "branch behind default" && waits) ||
    (CHECKS_TO_COME.includes(kind) && (waits || !!usesAutoMerge)) ||
    (kind === "review required" && !!(mayApprove || usesAutoMerge));
  const stop = found.find((blocker) => !canPass(blocker));
  if (stop) {
    const outcome = skippedFor(stop.kind, stop.text + remark(stop, pull, options, progress));
    // GitHub's verdict trails an approval or a finished check by a moment.
    const mayTrail = (stop.kind === "review required" && progress.isApproved) ||
      (stop.kind === "blocked by branch rules" && (waits || progress.isApproved));
    return mayTrail ? { kind: "wait", brief: true, outcome } : end(outcome);
  }

  const method = options.method
    ? pull.rules.methods.find((allowed) => allowed === options.method)
    : pull.rules.methods[0];
  if (!method && !pull.hasQueue) {
    return skip("merge method not allowed", `it allows ${pull.rules.methods.join(" and ") || "none"}`);
  }
  const unknown = has("merge state unknown");
  if (unknown) return { kind: "wait", brief: !waits, outcome: skippedFor(unknown.kind, unknown.text) };
  if (has("branch behind default")) return updateStep(pull, options);
  const toCome = has(...CHECKS_TO_COME);
  if (toCome && waits) {
    return {
      kind: "wait",
      brief: false,
      outcome: skippedFor(progress.updated ? "branch updated, awaiting checks" : toCome.kind, toCome.text),
    };
  }
  // Approving comes last, so that nothing is approved that then fails its checks.
  if (has("review required") && mayApprove) return { kind: "approve" };
  if (found.length === 0) return pull.hasQueue ? { kind: "enqueue" } : { kind: "merge", method: method! };
  return pull.hasAutoMerge
    ? skip("auto-merge already on", found[0]!.text)
    : { kind: "auto-merge", method: method ?? "merge" };
}

/** GitHub's auto-merge waits for what is required and for nothing else, so any other check must be done already. */
function canAutoMerge(pull: PullDetail, found: Blocker[]): boolean {
  if (!pull.allowsAutoMerge || !Array.isArray(pull.checks) || !/^(BLOCKED|UNKNOWN)$/.test(pull.mergeState)) {
    return false;
  }
  const isTooNew = found.some(({ kind, names }) => kind === "checks pending" && !names);
  return !isTooNew && pull.checks.every((check) => check.result !== "unfinished" || isRequired(check, pull));
}

function awaitsThread({ rules, hasOpenThread }: PullDetail): boolean {
  return rules.requiresResolvedThreads && hasOpenThread;
}

function remark(
  { kind }: Blocker,
  pull: PullDetail,
  options: ActionOptions,
  { approvalRefusal }: PullProgress,
): string {
  if (kind === "review required" && options.approve) {
    if (approvalRefusal) return `; the approval was refused: ${approvalRefusal}`;
    if (pull.isOwn) return "; you cannot approve your own";
    if (awaitsThread(pull)) return "; none is given while a conversation is unresolved";
  }
  if (!options.auto || (kind !== "review required" && !CHECKS_TO_COME.includes(kind))) return "";
  return pull.allowsAutoMerge
    ? "; auto-merge would not wait for a check that is not required"
    : "; the repo does not allow auto-merge";
}
