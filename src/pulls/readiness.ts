import { counted } from "../ui/text.ts";
import type { PullDetail } from "./pull.ts";
import { type Check, checkLabel } from "./read/checks.ts";
import { isComputing } from "./read/details.ts";

/** Why a pull request is not ready. These are the skip reasons in reports, so their words are fixed. */
export type BlockerKind =
  | "checks unreadable"
  | "checks failing"
  | "checks pending"
  | "required checks missing"
  | "merge conflict"
  | "branch behind default"
  | "API error"
  | "changes requested"
  | "review required"
  | "merge state unknown"
  | "blocked by branch rules";

export interface Blocker {
  kind: BlockerKind;
  text: string;
  /** The checks that it is about. */
  names?: string[];
}

export interface ReadinessRules {
  /** Skipped and neutral checks do not pass. */
  strictChecks?: boolean;
  /** A branch may be behind, where GitHub allows that. */
  skipRebase?: boolean;
  /** Checks that ran before the branch was updated, and so are still to come. */
  expectedChecks?: string[];
}

/** How long after a commit its first check may take to appear. Until then, "no checks" means "none yet". */
const CHECKS_START_MS = 2 * 60_000;

/** All that stands between a pull request and its merge, the most telling first. Empty when it is ready. */
export function blockersOf(pull: PullDetail, rules: ReadinessRules, now: number): Blocker[] {
  const found = [...checkBlockers(pull, rules, now), ...branchBlockers(pull, rules), ...reviewBlockers(pull)];
  if (isComputing(pull)) {
    found.push({ kind: "merge state unknown", text: "GitHub has not worked out yet whether it can merge" });
  }
  // GitHub lets an admin merge past classic protection, so its verdict is enforced here.
  const isExplained = found.some(({ kind }) => kind !== "branch behind default");
  if (!isExplained && !/^(CLEAN|HAS_HOOKS|UNSTABLE|BEHIND)$/.test(pull.mergeState)) {
    const such = pull.rules.requiresResolvedThreads ? ", such as an unresolved conversation" : "";
    found.push({ kind: "blocked by branch rules", text: `a rule of ${pull.baseBranch} is not met${such}` });
  }
  return found;
}

export function isRequired(check: Check, { rules }: PullDetail): boolean {
  return rules.requiredChecks.some((required) => satisfies(check, required));
}

/** Whether GitHub itself refuses the merge until the branch is updated. BLOCKED hides BEHIND. */
function mustBeUpdated({ mergeState, rules, behindBy = 0, hasQueue }: PullDetail): boolean {
  return mergeState === "BEHIND" || (rules.requiresUpToDate && behindBy > 0 && !hasQueue);
}

function satisfies(check: Check, { name, appId }: { name: string; appId?: number }): boolean {
  // A commit status does not tell which app set it. GitHub's merge state covers that case.
  return check.name === name && (appId === undefined || check.appId === undefined || check.appId === appId);
}

function checkBlockers(
  pull: PullDetail,
  { strictChecks, expectedChecks = [] }: ReadinessRules,
  now: number,
): Blocker[] {
  const { checks } = pull;
  if (!Array.isArray(checks)) return [{ kind: "checks unreadable", text: checks.unreadable }];
  const having = (...results: Check["result"][]): string[] =>
    checks.filter(({ result }) => results.includes(result)).map(checkLabel);
  const present = new Set(checks.map(checkLabel));
  const missing = pull.rules.requiredChecks.filter((required) => !checks.some((check) => satisfies(check, required)));
  const lists: Array<[BlockerKind, string[]]> = [
    ["checks failing", strictChecks ? having("failure", "neutral") : having("failure")],
    ["checks pending", [...having("unfinished"), ...expectedChecks.filter((name) => !present.has(name))]],
    ["required checks missing", missing.map(({ name }) => name)],
  ];
  const found: Blocker[] = lists.filter(([, names]) => names.length > 0)
    .map(([kind, names]) => ({ kind, names: [...new Set(names)], text: [...new Set(names)].join(", ") }));
  if (found.length > 0 || checks.length > 0) return found;
  if (pull.hadChecks) {
    return [{ kind: "checks pending", text: "the commit before had checks, and this one has none yet" }];
  }
  const isNew = [pull.headCommittedAt, Date.parse(pull.createdAt)].some((time) =>
    Math.abs(now - time) < CHECKS_START_MS
  );
  return isNew ? [{ kind: "checks pending", text: "it is new, and its checks may not have started" }] : [];
}

function branchBlockers(pull: PullDetail, { skipRebase }: ReadinessRules): Blocker[] {
  const { behindBy, baseBranch } = pull;
  if (pull.mergeable === "CONFLICTING" || pull.mergeState === "DIRTY") {
    return [{ kind: "merge conflict", text: `it conflicts with ${baseBranch}` }];
  }
  // A merge queue tests the pull request on top of the base itself.
  if (!mustBeUpdated(pull) && (skipRebase || pull.hasQueue || behindBy === 0)) return [];
  if (behindBy === undefined) return [{ kind: "API error", text: `it could not be compared with ${baseBranch}` }];
  const demand = skipRebase ? ", which requires branches to be up to date" : "";
  return [{
    kind: "branch behind default",
    text: `${counted(Math.max(1, behindBy), "commit")} behind ${baseBranch}${demand}`,
  }];
}

function reviewBlockers({ reviewDecision, changesRequestedBy, approvals, rules }: PullDetail): Blocker[] {
  if (reviewDecision === "CHANGES_REQUESTED" || changesRequestedBy.length > 0) {
    return [{ kind: "changes requested", text: `by ${changesRequestedBy.join(", ") || "a reviewer"}` }];
  }
  // Under a ruleset GitHub may give no decision at all.
  const lacking = reviewDecision === "APPROVED" ? 0 : rules.requiredApprovals - approvals;
  if (reviewDecision !== "REVIEW_REQUIRED" && lacking <= 0) return [];
  return [{
    kind: "review required",
    text: lacking > 0 ? `it needs ${counted(lacking, "more approval")}` : "it needs an approval",
  }];
}
