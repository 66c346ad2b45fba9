// Rulesets as GraphQL gives them. It shows only the parameters that are asked for, so REST has the last word.
import { type Connection, nodesOf, PAGE_INFO } from "../../../github/batch.ts";
import type { List } from "../../../github/sections.ts";
import { type Fields, normalized, snakeCased } from "../../model/json.ts";
import { KNOWN_RULES } from "./parameters.ts";
import { type Actor, actor, type Ruleset, withConditionDefaults } from "./ruleset.ts";

const PATTERNS = ["CommitMessage", "CommitAuthorEmail", "CommitterEmail", "BranchName", "TagName"];
const PARAMETERS = {
  PullRequest:
    "requiredApprovingReviewCount dismissStaleReviewsOnPush requireCodeOwnerReview requireLastPushApproval requiredReviewThreadResolution",
  RequiredStatusChecks:
    "strictRequiredStatusChecksPolicy doNotEnforceOnCreate requiredStatusChecks { context integrationId }",
  RequiredDeployments: "requiredDeploymentEnvironments",
  Update: "updateAllowsFetchAndMerge",
  MergeQueue:
    "checkResponseTimeoutMinutes groupingStrategy maxEntriesToBuild maxEntriesToMerge mergeMethod minEntriesToMerge minEntriesToMergeWaitMinutes",
  ...Object.fromEntries(PATTERNS.map((name) => [`${name}Pattern`, "name negate operator pattern"])),
};

/** Older servers lack these, so they are asked for only when a policy has them. */
const RECENT_REVIEW_PARAMETERS: Record<string, string> = {
  allowed_merge_methods: "allowedMergeMethods",
  require_extra_approval_for_unattributed_changes: "requireExtraApprovalForUnattributedChanges",
  required_reviewers: "requiredReviewers { minimumApprovals }",
  dismissal_restriction: "dismissalRestriction { enabled }",
};

interface ActorNode {
  bypassMode: string | null;
  organizationAdmin: boolean;
  deployKey: boolean;
  repositoryRoleDatabaseId: number | null;
  actor: { __typename: string; databaseId?: number } | null;
}

export interface RulesetNode {
  databaseId: number;
  name: string;
  target: string | null;
  enforcement: string;
  conditions: { refName: Fields | null };
  bypassActors: Connection<ActorNode> | null;
  rules: Connection<{ type: string; parameters: Fields | null }> | null;
}

export function rulesetNodes(declared: Array<Pick<Ruleset, "rules">>): List {
  const mentioned = new Set(declared.flatMap(({ rules }) => Object.keys(rules.pull_request ?? {})));
  const recent = Object.entries(RECENT_REVIEW_PARAMETERS).filter(([name]) => mentioned.has(name)).map(([, field]) =>
    field
  );
  const parameters = Object.entries({ ...PARAMETERS, PullRequest: [PARAMETERS.PullRequest, ...recent].join(" ") })
    .map(([type, fields]) => `... on ${type}Parameters { ${fields} }`);
  const fragment = `fragment Ruleset on RepositoryRuleset {
    databaseId name target enforcement conditions { refName { include exclude } }
    bypassActors(first: 50) { ${PAGE_INFO} nodes {
      bypassMode organizationAdmin deployKey repositoryRoleDatabaseId
      actor { __typename ... on App { databaseId } ... on Team { databaseId } } } }
    rules(first: 50) { ${PAGE_INFO} nodes { type parameters { ${parameters.join(" ")} } } } }`;
  return { name: "rulesets", arguments: "includeParents: false", node: "...Ruleset", fragment, pageSize: 10 };
}

/** Undefined when the node does not tell all that is needed to compare it with `declared`. */
export function rulesetFromNode(node: RulesetNode, declared: Pick<Ruleset, "rules">): Ruleset | undefined {
  if ([node.rules, node.bypassActors].some((list) => !list || list.pageInfo.hasNextPage)) return undefined;
  // An actor that the token may not see is a null.
  if (node.bypassActors!.nodes?.includes(null) ?? true) return undefined;
  const actors = nodesOf(node.bypassActors).map(actorFromNode);
  const rules = Object.fromEntries(
    nodesOf(node.rules).map(({ type, parameters }) => [type.toLowerCase(), parametersFromNode(parameters)]),
  );
  // Whether these were asked for depends on the other repos of a run, and a plan must not.
  for (const name of Object.keys(RECENT_REVIEW_PARAMETERS)) {
    if (declared.rules.pull_request?.[name] === undefined) delete rules.pull_request?.[name];
  }
  const hasAll = Object.entries(declared.rules).every(([type, parameters]) =>
    rules[type] ? Object.keys(parameters).every((name) => name in rules[type]!) : KNOWN_RULES.includes(type)
  );
  if (!hasAll || rules.unknown || actors.includes(undefined)) return undefined;
  const target = node.target?.toLowerCase() ?? "branch";
  const conditions = withConditionDefaults({ ref_name: node.conditions.refName }, target);
  return normalized({
    target,
    enforcement: node.enforcement.toLowerCase(),
    conditions,
    bypass_actors: actors as Actor[],
    rules,
  });
}

function actorFromNode(node: ActorNode): Actor | undefined {
  const mode = node.bypassMode?.toLowerCase();
  if (node.organizationAdmin) return actor("OrganizationAdmin", null, mode);
  if (node.deployKey) return actor("DeployKey", null, mode);
  if (node.repositoryRoleDatabaseId) return actor("RepositoryRole", node.repositoryRoleDatabaseId, mode);
  if (!node.actor?.databaseId) return undefined;
  return actor(node.actor.__typename === "App" ? "Integration" : "Team", node.actor.databaseId, mode);
}

function parametersFromNode(node: Fields | null): Fields {
  const { allowed_merge_methods: methods, required_reviewers: reviewers, dismissal_restriction: dismissal, ...plain } =
    snakeCased(node ?? {}) as Fields;
  return {
    ...plain,
    ...Array.isArray(methods) && { allowed_merge_methods: methods.map((method) => String(method).toLowerCase()) },
    // GraphQL spells the actors in these two otherwise than REST does, so only their absence is taken from it.
    ...(reviewers === null || (reviewers as Fields[] | undefined)?.length === 0) && { required_reviewers: [] },
    ...(dismissal === null || (dismissal as Fields | undefined)?.enabled === false) &&
      { dismissal_restriction: { enabled: false, allowed_actors: [] } },
  };
}
