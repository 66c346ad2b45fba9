// Classic rules and rulesets, as GraphQL gives them, in terms of bans.
import { type Connection, nodesOf } from "../../github/batch.ts";
import { type ActorNode, type AllowanceCounts, allowanceCounts, type AllowanceField } from "../read/allowances.ts";
import { ROLE_IDS } from "../read/directory.ts";
import type { RefPatterns } from "../ref_patterns.ts";
import {
  type Act,
  type Actor,
  type Ban,
  bindsWriters,
  type Exemption,
  exemptsWriters,
  type RuleSource,
} from "./bans.ts";

const CLASSIC_FLAGS = [
  "isAdminEnforced",
  "allowsDeletions",
  "allowsForcePushes",
  "lockBranch",
  "restrictsPushes",
  "restrictsReviewDismissals",
  "requiresApprovingReviews",
  "requiresCodeOwnerReviews",
  "requireLastPushApproval",
  "requiresStatusChecks",
  "requiresDeployments",
  "requiresCommitSignatures",
  "requiresLinearHistory",
  "requiresConversationResolution",
] as const;

export const CLASSIC_FIELDS = `id databaseId pattern ${CLASSIC_FLAGS.join(" ")} ${allowanceCounts()}
  requiredApprovingReviewCount requiredStatusCheckContexts requiredDeploymentEnvironments`;

export interface ClassicNode extends Record<typeof CLASSIC_FLAGS[number], boolean>, AllowanceCounts {
  id: string;
  databaseId: number;
  pattern: string;
  requiredApprovingReviewCount: number | null;
  requiredStatusCheckContexts: string[] | null;
  requiredDeploymentEnvironments: string[] | null;
}

export function rulesetFields(hasRequiredReviewers: boolean): string {
  return `id name target enforcement source { __typename }
  conditions { refName { include exclude } }
  rules(first: 100) { nodes { type parameters {
    ... on PullRequestParameters { requiredApprovingReviewCount requireCodeOwnerReview requireLastPushApproval
      ${hasRequiredReviewers ? "requiredReviewers { minimumApprovals }" : ""} }
    ... on RequiredStatusChecksParameters { requiredStatusChecks { context } }
    ... on RequiredDeploymentsParameters { requiredDeploymentEnvironments }
    ... on WorkflowsParameters { workflows { path } }
    ... on CodeScanningParameters { codeScanningTools { tool } } } } }`;
}

interface RuleNode {
  type: string;
  parameters: Record<string, unknown> | null;
}

export interface RulesetNode {
  id: string;
  name: string;
  target: string | null;
  enforcement: string;
  source: { __typename: string };
  conditions: { refName: RefPatterns | null };
  rules: Connection<RuleNode> | null;
}

export interface BypassActorNode {
  bypassMode: string | null;
  organizationAdmin: boolean;
  enterpriseOwner: boolean;
  enterpriseRole?: boolean;
  deployKey: boolean;
  repositoryRoleDatabaseId: number | null;
  repositoryRoleName: string | null;
  actor: ActorNode | null;
}

export interface ClassicRule extends RuleSource {
  pattern: string;
  isAdminEnforced: boolean;
}

export interface AuditedRuleset extends RuleSource {
  name: string;
  isOwn: boolean;
  target: string;
  enforcement: string;
  refs: RefPatterns;
}

const ACTS_OF_RULES: Record<string, Act> = {
  DELETION: "delete",
  NON_FAST_FORWARD: "force-push",
  UPDATE: "push",
  LOCK_BRANCH: "push",
  PULL_REQUEST: "pull requests",
  MERGE_QUEUE: "pull requests",
  REQUIRED_STATUS_CHECKS: "checks",
  REQUIRED_WORKFLOW_STATUS_CHECKS: "checks",
  WORKFLOWS: "checks",
  CODE_SCANNING: "checks",
  REQUIRED_DEPLOYMENTS: "deployments",
};

const ACTOR_KINDS: Record<string, Actor["kind"]> = { User: "user", Team: "team", App: "app" };
const ROLE_KINDS = new Map<number | undefined, Actor["kind"]>([
  [ROLE_IDS.write, "writers"],
  [ROLE_IDS.maintain, "maintainers"],
  [ROLE_IDS.admin, "admins"],
]);

/** The lists of a rule that have entries and are in force. */
export function listsInUse(rule: ClassicNode): AllowanceField[] {
  const isOn: Record<AllowanceField, boolean> = {
    pushAllowances: rule.restrictsPushes,
    bypassPullRequestAllowances: rule.requiresApprovingReviews,
    bypassForcePushAllowances: !rule.allowsForcePushes,
    reviewDismissalAllowances: rule.requiresApprovingReviews && rule.restrictsReviewDismissals,
  };
  return (Object.keys(isOn) as AllowanceField[]).filter((field) => isOn[field] && rule[field].totalCount > 0);
}

export function fromClassic(rule: ClassicNode, lists: Partial<Record<AllowanceField, ActorNode[]>>): ClassicRule {
  const listed = (field: AllowanceField): Actor[] => (lists[field] ?? []).map(actorOf);
  const ban = (act: Act, isOn: unknown, actors: Actor[]): Ban[] =>
    isOn ? [{ act, exempt: actors.map((actor) => ({ actor })) }] : [];
  const admins: Actor[] = rule.isAdminEnforced ? [] : [{ kind: "admins" }];
  const reviewBypassers = [...listed("bypassPullRequestAllowances"), ...admins];
  const needsApproval = rule.requiredApprovingReviewCount || rule.requiresCodeOwnerReviews ||
    rule.requireLastPushApproval;
  // Allowing force pushes is a choice, so it is kept as an exemption for everyone.
  const forcePushes: Ban[] = rule.allowsForcePushes
    ? [{ act: "force-push", exempt: [{ actor: { kind: "writers" }, hasMachines: true }] }]
    : ban("force-push", true, listed("bypassForcePushAllowances"));
  const bans = [
    ...ban("pull requests", rule.requiresApprovingReviews, reviewBypassers),
    ...ban("reviews", rule.requiresApprovingReviews && needsApproval, reviewBypassers),
    ...ban("checks", rule.requiresStatusChecks && rule.requiredStatusCheckContexts?.length, admins),
    ...ban("deployments", rule.requiresDeployments && rule.requiredDeploymentEnvironments?.length, admins),
    // These two bind admins even where the rest does not.
    ...forcePushes,
    ...ban("delete", !rule.allowsDeletions || rule.lockBranch, []),
    ...ban("push", rule.lockBranch, admins),
    ...ban("push", rule.restrictsPushes, [...listed("pushAllowances"), { kind: "maintainers" }]),
    ...ban(
      "dismiss",
      rule.requiresApprovingReviews && rule.restrictsReviewDismissals,
      listed("reviewDismissalAllowances"),
    ),
  ];
  const label = `the classic rule for ${rule.pattern}`;
  const forbidsSomething = bans.some(bindsWriters) || rule.requiresCommitSignatures || rule.requiresLinearHistory ||
    rule.requiresConversationResolution;
  const { pattern, isAdminEnforced } = rule;
  return { label, pattern, isAdminEnforced, bans, flaw: forbidsSomething ? undefined : `${label} forbids nothing` };
}

/** A null among `bypassers` is an entry that the token may not see. */
export function fromRuleset(node: RulesetNode, bypassers: Array<BypassActorNode | null>): AuditedRuleset {
  const exempt = bypassers.map(exemptionOf);
  const rules = nodesOf(node.rules);
  const owner = node.source.__typename;
  const label = `the ${owner === "Repository" ? "" : `${owner.toLowerCase()}'s `}ruleset "${node.name}"`;
  const bans = [...new Set(rules.flatMap(actsOf))].map((act) => ({ act, exempt }));
  const isEmpty = bans.length === 0 && rules.every(({ type }) => ACTS_OF_RULES[type]);
  const isBypassed = !isEmpty && exemptsWriters(exempt);
  return {
    label,
    bans,
    ...isEmpty && { flaw: `${label} forbids nothing` },
    ...isBypassed && { flaw: `everyone with write access may always bypass ${label}` },
    name: node.name,
    isOwn: owner === "Repository",
    target: node.target?.toLowerCase() ?? "branch",
    enforcement: node.enforcement.toLowerCase(),
    refs: node.conditions.refName ?? { include: [], exclude: [] },
  };
}

function actsOf({ type, parameters }: RuleNode): Act[] {
  const [act, values] = [ACTS_OF_RULES[type], Object.values(parameters ?? {})];
  if (type === "PULL_REQUEST") return values.some(demandsApproval) ? ["pull requests", "reviews"] : ["pull requests"];
  // What is read of any other rule is the list of what must pass.
  return !act || values.some((value) => Array.isArray(value) && value.length === 0) ? [] : [act];
}

/** Takes any parameter that is read of a pull request rule. A required reviewer's approval can be optional. */
function demandsApproval(value: unknown): boolean {
  return Array.isArray(value) ? value.some(({ minimumApprovals }) => minimumApprovals > 0) : !!value;
}

function exemptionOf(node: BypassActorNode | null): Exemption {
  if (!node) return { actor: { kind: "unseen" } };
  return { actor: bypassActorOf(node), isPullRequestOnly: node.bypassMode === "PULL_REQUEST" };
}

function bypassActorOf(node: BypassActorNode): Actor {
  if (node.organizationAdmin) return { kind: "organization owners" };
  if (node.enterpriseOwner) return { kind: "enterprise owners" };
  if (node.enterpriseRole) return { kind: "role", name: "of the enterprise" };
  if (node.deployKey) return { kind: "deploy keys" };
  const roleId = node.repositoryRoleDatabaseId;
  if (roleId === null) return actorOf(node.actor);
  const kind = ROLE_KINDS.get(roleId);
  return kind ? { kind } : { kind: "role", name: node.repositoryRoleName ?? `id:${roleId}` };
}

/** GitHub hides only teams and apps. One that is hidden is known to be exempt, and lacks only its name. */
function actorOf(node: ActorNode | null): Actor {
  if (node?.__typename === "EnterpriseTeam") return { kind: "team", name: "of the enterprise" };
  return node?.name ? { kind: ACTOR_KINDS[node.__typename]!, name: node.name } : { kind: "unnamed" };
}
