// Drafts the rulesets that say what a classic protection rule says.
import { type Connection, HIDDEN, nodesOf, PAGE_INFO } from "../../github/batch.ts";
import type { List } from "../../github/sections.ts";
import type { Fields } from "../model/json.ts";
import { ROLE_IDS } from "../read/directory.ts";
import { PROTECTION_FIELDS, type ProtectionNode } from "../resources/branch_protection/rule.ts";
import { type Actor, actor, type Ruleset } from "../resources/rulesets/ruleset.ts";

type Allowances = Connection<{ actor: { __typename: string; databaseId?: number } | null }>;

export type ClassicRule = ProtectionNode & {
  checkApps: Array<{ context: string; app: { databaseId: number } | null }> | null;
} & Record<string, unknown>;

const ALLOWANCES = ["pushAllowances", "bypassPullRequestAllowances", "bypassForcePushAllowances"] as const;
const ACTOR = "actor { __typename ... on App { databaseId } ... on Team { databaseId } ... on User { databaseId } }";

export const CLASSIC_RULES: List = {
  name: "branchProtectionRules",
  pageSize: 10,
  node: "...Classic",
  fragment: `fragment Classic on BranchProtectionRule { ${PROTECTION_FIELDS}
    checkApps: requiredStatusChecks { context app { databaseId } }
    ${ALLOWANCES.map((name) => `${name}(first: 100) { nodes { ${ACTOR} } ${PAGE_INFO} }`).join(" ")} }`,
};

/** Whether the drafts of this rule lack an actor: one that the token may not see, or one beyond the first page. */
export function hasHiddenActor(rule: ClassicRule): boolean {
  const lists = ALLOWANCES.map((name) => rule[name] as unknown as Allowances);
  const actors = lists.flatMap(({ nodes }) => nodes ?? []).map((entry) => entry?.actor);
  const apps: unknown[] = (rule.checkApps ?? []).map(({ app }) => app);
  return apps.includes(HIDDEN) || actors.some((one) => !one?.databaseId) ||
    lists.some(({ pageInfo }) => pageInfo.hasNextPage);
}

/** A bypass lifts a whole ruleset, so a rule with allowances of its own gets a ruleset of its own. */
export function mirrorsOf(rule: ClassicRule, enforcement: string): Array<[name: string, Ruleset]> {
  const when = (condition: unknown, type: string, parameters: Fields = {}): Ruleset["rules"] =>
    condition ? { [type]: parameters } : {};
  const allowed = (name: typeof ALLOWANCES[number]): Actor[] =>
    nodesOf(rule[name] as Allowances | undefined).flatMap(({ actor: one }) =>
      one?.databaseId ? [actor(one.__typename === "App" ? "Integration" : one.__typename, one.databaseId)] : []
    );
  const role = (name: string): Actor => actor("RepositoryRole", ROLE_IDS[name]);
  const admins = rule.isAdminEnforced ? [] : [role("admin")];
  const checks = (rule.checkApps ?? []).map(({ context, app }) => ({ context, integration_id: app?.databaseId }));

  const reviews = when(rule.requiresApprovingReviews || rule.requiresConversationResolution, "pull_request", {
    required_approving_review_count: rule.requiresApprovingReviews ? rule.requiredApprovingReviewCount ?? 0 : 0,
    dismiss_stale_reviews_on_push: rule.dismissesStaleReviews,
    require_code_owner_review: rule.requiresCodeOwnerReviews,
    require_last_push_approval: rule.requireLastPushApproval,
    required_review_thread_resolution: rule.requiresConversationResolution,
  });
  const general = {
    ...when(rule.lockBranch, "update"),
    ...when(rule.requiresLinearHistory, "required_linear_history"),
    ...when(rule.requiresCommitSignatures, "required_signatures"),
    ...when(rule.requiresDeployments, "required_deployments", {
      required_deployment_environments: rule.requiredDeploymentEnvironments ?? [],
    }),
    ...when(rule.requiresStatusChecks && checks.length > 0, "required_status_checks", {
      strict_required_status_checks_policy: rule.requiresStrictStatusChecks,
      required_status_checks: checks,
    }),
  };
  const forcers = allowed("bypassForcePushAllowances");
  const force = when(!rule.allowsForcePushes, "non_fast_forward");
  // These two bind admins even where the rest does not.
  const history = { ...when(!rule.allowsDeletions || rule.lockBranch, "deletion"), ...forcers.length === 0 && force };
  const reviewers = allowed("bypassPullRequestAllowances");
  const pushes = {
    ...when(rule.restrictsPushes, "update"),
    ...when(rule.restrictsPushes && rule.blocksCreations, "creation"),
  };
  const parts: Array<[suffix: string, Ruleset["rules"], Actor[]]> = [
    ["", { ...general, ...reviewers.length === 0 && reviews, ...admins.length === 0 && history }, admins],
    [" (history)", admins.length > 0 ? history : {}, []],
    [" (reviews)", reviewers.length > 0 ? reviews : {}, [...admins, ...reviewers]],
    [" (force pushes)", forcers.length > 0 ? force : {}, forcers],
    // A classic restriction never keeps out admins and maintainers.
    [" (pushes)", pushes, [...allowed("pushAllowances"), role("maintain"), role("admin")]],
  ];
  const conditions = { ref_name: { include: [`refs/heads/${rule.pattern}`], exclude: [] } };
  return parts.filter(([, rules]) => Object.keys(rules).length > 0).map(([suffix, rules, bypass_actors]) => [
    `protect ${rule.pattern}${suffix}`,
    { target: "branch", enforcement, conditions, bypass_actors, rules },
  ]);
}
