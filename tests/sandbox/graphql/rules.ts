import type { Protection } from "../hosted_pull.ts";
import { connection, Refusal } from "./connection.ts";

/** A branch's protection as a `Ref` shows it. Only an admin's token may read `branchProtectionRule`. */
export function ruleFields(protection: Partial<Protection>, isAdmin: boolean) {
  const { by, checks, checksApp, upToDate, approvals, resolvedThreads, linearHistory, methods, queue } = protection;
  const classic = by !== "classic" ? null : {
    requiresStatusChecks: !!(checks || upToDate),
    requiredStatusCheckContexts: checks ?? [],
    // GitHub keeps this on by default even where no check is required.
    requiresStrictStatusChecks: !!upToDate || !checks,
    requiresApprovingReviews: approvals !== undefined,
    requiredApprovingReviewCount: approvals ?? null,
    requiresLinearHistory: !!linearHistory,
    requiresConversationResolution: !!resolvedThreads,
  };
  const rules = by !== "ruleset" ? [] : [
    (checks || upToDate) && {
      type: "REQUIRED_STATUS_CHECKS",
      parameters: {
        __typename: "RequiredStatusChecksParameters",
        strictRequiredStatusChecksPolicy: !!upToDate,
        requiredStatusChecks: (checks ?? []).map((context) => ({ context, integrationId: checksApp ?? null })),
      },
    },
    {
      type: "PULL_REQUEST",
      parameters: {
        __typename: "PullRequestParameters",
        requiredApprovingReviewCount: approvals ?? 0,
        requiredReviewThreadResolution: !!resolvedThreads,
        allowedMergeMethods: methods?.map((method) => method.toUpperCase()) ?? null,
      },
    },
    linearHistory && { type: "REQUIRED_LINEAR_HISTORY", parameters: null },
    queue && { type: "MERGE_QUEUE", parameters: { __typename: "MergeQueueParameters" } },
  ].filter(Boolean);
  return {
    branchProtectionRule() {
      if (classic && !isAdmin) throw new Refusal("FORBIDDEN", "Resource not accessible by integration");
      return classic;
    },
    refUpdateRule: isAdmin ? null : classic,
    rules: (page) => connection(rules, page),
  };
}
