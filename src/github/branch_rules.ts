import { nodesOf } from "./batch.ts";

export type MergeMethod = "merge" | "squash" | "rebase";

/** What the base branch demands, from classic protection and rulesets together. */
export interface BranchRules {
  requiredChecks: Array<{ name: string; appId?: number }>;
  requiresUpToDate: boolean;
  requiresResolvedThreads: boolean;
  requiredApprovals: number;
  /** What both the repo and its rules allow. It can be empty. */
  methods: MergeMethod[];
}

interface ClassicRule {
  requiredStatusCheckContexts: Array<string | null> | null;
  requiredApprovingReviewCount: number | null;
  requiresLinearHistory: boolean;
  requiresConversationResolution: boolean;
  requiresStrictStatusChecks?: boolean;
  requiresStatusChecks?: boolean;
  requiresApprovingReviews?: boolean;
}

interface RuleNode {
  type: string;
  parameters: {
    requiredStatusChecks?: Array<{ context: string; integrationId: number | null }>;
    strictRequiredStatusChecksPolicy?: boolean;
    requiredApprovingReviewCount?: number;
    requiredReviewThreadResolution?: boolean;
    allowedMergeMethods?: string[] | null;
  } | null;
}

export interface RulesNode {
  branchProtectionRule: ClassicRule | null;
  refUpdateRule: ClassicRule | null;
  rules: { nodes: Array<RuleNode | null> | null } | null;
}

export interface MergeSettingsNode {
  mergeCommitAllowed: boolean;
  squashMergeAllowed: boolean;
  rebaseMergeAllowed: boolean;
}

const CLASSIC =
  "requiredStatusCheckContexts requiredApprovingReviewCount requiresLinearHistory requiresConversationResolution";

// Classic protection shows to admins as `branchProtectionRule`, and to others as `refUpdateRule`.
export const RULES_FIELDS = `
  branchProtectionRule { ${CLASSIC} requiresStrictStatusChecks requiresStatusChecks requiresApprovingReviews }
  refUpdateRule { ${CLASSIC} }
  rules(first: 100) { nodes { type parameters {
    ... on RequiredStatusChecksParameters { strictRequiredStatusChecksPolicy requiredStatusChecks { context integrationId } }
    ... on PullRequestParameters { requiredApprovingReviewCount requiredReviewThreadResolution allowedMergeMethods }
  } } }`;

export function branchRules(branch: RulesNode | null, repo: MergeSettingsNode): BranchRules {
  const classic = branch?.branchProtectionRule ?? branch?.refUpdateRule;
  const rules = nodesOf(branch?.rules);
  const parameters = rules.flatMap((rule) => rule.parameters ?? []);
  const hasRule = (type: string): boolean => rules.some((rule) => rule.type === type);
  const classicChecks = classic?.requiresStatusChecks === false ? undefined : classic;

  const isLinear = classic?.requiresLinearHistory || hasRule("REQUIRED_LINEAR_HISTORY");
  const allowed = {
    merge: repo.mergeCommitAllowed && !isLinear,
    squash: repo.squashMergeAllowed,
    rebase: repo.rebaseMergeAllowed,
  };
  return {
    requiredChecks: [
      ...(classicChecks?.requiredStatusCheckContexts ?? []).flatMap((name) => name ? [{ name }] : []),
      ...parameters.flatMap((one) => one.requiredStatusChecks ?? [])
        .map(({ context, integrationId }) => ({ name: context, appId: integrationId ?? undefined })),
    ],
    requiresUpToDate: !!classicChecks?.requiresStrictStatusChecks ||
      // In a ruleset this takes effect only beside a required check.
      parameters.some((one) => one.strictRequiredStatusChecksPolicy && one.requiredStatusChecks?.length),
    requiresResolvedThreads: !!classic?.requiresConversationResolution ||
      hasRule("REQUIRED_REVIEW_THREAD_RESOLUTION") ||
      parameters.some((one) => one.requiredReviewThreadResolution),
    requiredApprovals: Math.max(
      classic?.requiresApprovingReviews === false ? 0 : classic?.requiredApprovingReviewCount ?? 0,
      ...parameters.map((one) => one.requiredApprovingReviewCount ?? 0),
    ),
    methods: (Object.keys(allowed) as MergeMethod[]).filter((method) =>
      allowed[method] && parameters.every((one) => one.allowedMergeMethods?.includes(method.toUpperCase()) ?? true)
    ),
  };
}
