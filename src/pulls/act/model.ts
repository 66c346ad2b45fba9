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
  | "rebase already requested"
  | "declined";

export type Action =
  | "merged"
  | "queued"
  | "auto-merge on"
  | "rebased"
  | "rebase requested"
  | "closed"
  | `would ${Verb}`
  | `${Verb} failed`;

/** `failed`: the action itself worked, but what was to follow it did not. */
export type Outcome = { action: Action; reason: string; failed?: boolean } | {
  action: "skip";
  skipReason: SkipReason;
  reason: string;
};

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
  /** Set once an approval was tried: empty, or why GitHub refused it. */
  approvalRefusal?: string;
}

export type PullStep =
  | { kind: "end"; outcome: Outcome }
  /** `brief`: only for GitHub to catch up, not for checks to run. `outcome` applies if time runs out. */
  | { kind: "wait"; brief: boolean; outcome: Outcome }
  | { kind: "merge" | "auto-merge"; method: MergeMethod }
  | { kind: "update"; way: UpdateWay }
  | { kind: "enqueue" | "approve" | "close" };

export function skipped(skipReason: SkipReason, reason: string): Outcome {
  return { action: "skip", skipReason, reason };
}

/** A failed read is a failure too, although the pull request is only skipped. */
export function isFailure(outcome: Outcome): boolean {
  if (outcome.action !== "skip") return outcome.failed ?? outcome.action.endsWith(" failed");
  return outcome.skipReason === "API error" || outcome.skipReason === "checks unreadable";
}
