import type { Outcome } from "../../fleet/outcome.ts";
import type { MergeMethod } from "../../github/branch_rules.ts";
import type { Pull } from "../pull.ts";
import type { BlockerKind, ReadinessRules } from "../readiness.ts";
import type { Similarity } from "../select/similarity.ts";
import type { Bump } from "../updates/bump.ts";

export type Verb = "merge" | "rebase" | "close";

/** A pull request that was picked. Its `head` is the commit that the run may act on. */
export interface Candidate {
  pull: Pull;
  similarity?: Similarity;
  /** Why it could not be examined. */
  error?: string;
}

/** What the user asked for. */
export interface ActionOptions extends ReadinessRules {
  verb: Verb;
  includeForks: boolean;
  maxBump?: Bump;
  method?: MergeMethod;
  auto?: boolean;
  /** Give an approval where one is needed. */
  approve?: boolean;
  /** Update a branch that is behind, and wait this long for each pull request. */
  waitMs?: number;
  /** Let a bot discard other people's commits. */
  recreate?: boolean;
  deleteBranch?: boolean;
  mergeGapMs?: number;
}

export type SkipReason =
  | BlockerKind
  | "draft PR"
  | "fork"
  | "not open"
  | "head moved"
  | "bump too large"
  | "bump unreadable"
  | "already queued"
  | "auto-merge already on"
  | "merge method not allowed"
  | "branch updated, awaiting checks"
  | "up to date"
  | "branch edited"
  | "rebase already requested";

export type Action =
  | "merged"
  | "queued"
  | "auto-merge on"
  | "rebased"
  | "rebase requested"
  | "closed"
  | `would ${Verb}`;

export interface PullOutcome extends Outcome {
  status: Action | "skipped" | "failed";
  detail: string;
  skipReason?: SkipReason;
}

/** How a branch gets updated. A bot stops maintaining a branch that someone else has committed to, so it is asked. */
export type UpdateWay = "update-branch" | "@dependabot rebase" | "@dependabot recreate" | "Renovate checkbox";

/** What this run has done to a pull request so far. */
export interface PullProgress {
  /** The commit that was picked, or that our own update made of it. */
  head: string;
  /** Set from our request until the new head arrives. */
  updating?: UpdateWay;
  updated?: boolean;
  expectedChecks?: string[];
  isApproved?: boolean;
  /** Why GitHub refused our approval. */
  approvalRefusal?: string;
}

export type PullStep =
  | { kind: "end"; outcome: PullOutcome }
  /** `brief`: only for GitHub to catch up, not for checks to run. `outcome` applies if time runs out. */
  | { kind: "wait"; brief: boolean; outcome: PullOutcome }
  | { kind: "merge" | "auto-merge"; method: MergeMethod }
  | { kind: "update"; way: UpdateWay }
  | { kind: "enqueue" | "approve" | "close" };

/** A failed read is a failure too, although the pull request is only skipped. */
export function skippedFor(skipReason: SkipReason, detail: string): PullOutcome {
  const isUnread = skipReason === "API error" || skipReason === "checks unreadable";
  return { status: "skipped", skipReason, detail, ...isUnread && { error: { message: detail } } };
}
