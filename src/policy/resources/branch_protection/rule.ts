import type { HIDDEN } from "../../../github/batch.ts";
import { type Fields, pick } from "../../model/json.ts";
import { labelsOf, LIST_KEYS, type ListKey, LISTS, type Lists, listsIn, NOBODY, switchedOffBy } from "./lists.ts";

type Flag =
  | "dismiss_stale_reviews"
  | "require_code_owner_reviews"
  | "require_last_push_approval"
  | "require_conversation_resolution"
  | "require_signed_commits"
  | "require_linear_history"
  | "enforce_admins"
  | "restrict_dismissals"
  | "restrict_pushes"
  | "block_creations"
  | "lock_branch"
  | "allow_fork_syncing"
  | "allow_force_pushes"
  | "allow_deletions";

/** What is not declared stays as GitHub has it. */
export type Protection = Partial<Record<Flag, boolean>> & Lists & {
  required_reviews?: number | false;
  require_status_checks?: false | { strict: boolean; contexts: string[] };
  required_deployments?: false | string[];
  /** There must be no rule of this pattern. */
  absent?: boolean;
  /** The checks that the rule requires now stand in for `contexts`. */
  keeps_checks?: boolean;
  /** The number of the app that a check must come from, or `ANY_APP`. */
  check_app_ids?: Record<string, number>;
  /** The node id of the app that each check must come from. Only `undo` declares it. */
  check_apps?: Record<string, string>;
  /** A count of 0 reviews also stands for a rule that asks for no pull request. */
  zero_may_be_off?: boolean;
  /** The node id of each actor in a list that is to be written, by its label. */
  actor_ids?: Record<string, string>;
  /** The name that each `id:` in a list had. Only `undo` declares it. */
  recorded_names?: Record<string, string>;
  /** Why an actor's id is not known. */
  lookup_failure?: string;
};

/** A list is absent if it was not read. */
export type LiveProtection = Protection & {
  /** Why a list that was wanted is absent. */
  unknown_lists?: Partial<Record<ListKey, { reason: string; isHidden?: boolean }>>;
  /** Those in the lists that were read, by label. */
  known_actors?: Record<string, { id: string; databaseId: number }>;
  /** The node id of each app of a check, by its number. */
  known_apps?: Record<number, string>;
};

/** The flags of a classic protection rule: each one's field in GraphQL, and the value that is the safer. */
export const PROTECTION_FLAGS: Readonly<Record<string, [field: string, safe: boolean]>> = {
  dismiss_stale_reviews: ["dismissesStaleReviews", true],
  require_code_owner_reviews: ["requiresCodeOwnerReviews", true],
  require_last_push_approval: ["requireLastPushApproval", true],
  require_conversation_resolution: ["requiresConversationResolution", true],
  require_signed_commits: ["requiresCommitSignatures", true],
  require_linear_history: ["requiresLinearHistory", true],
  enforce_admins: ["isAdminEnforced", true],
  restrict_dismissals: ["restrictsReviewDismissals", true],
  restrict_pushes: ["restrictsPushes", true],
  block_creations: ["blocksCreations", true],
  lock_branch: ["lockBranch", true],
  allow_fork_syncing: ["lockAllowsFetchAndMerge", false],
  allow_force_pushes: ["allowsForcePushes", false],
  allow_deletions: ["allowsDeletions", false],
};

export const REVIEW_OPTIONS = [
  "require_code_owner_reviews",
  "dismiss_stale_reviews",
  "require_last_push_approval",
] as const;

/** Others are given an empty list, and no error. */
export const FOR_ADMINS = "GitHub shows classic rules to admins only";

/** In `check_apps`, an app that the token may not see. */
export const HIDDEN_APP = "hidden";
export const ANY_APP = -1;

/** What a new rule has, where it does not say otherwise. */
export const NEW_RULE: Protection = {
  required_reviews: false,
  require_status_checks: false,
  required_deployments: false,
  ...Object.fromEntries(LIST_KEYS.map((key) => [key, NOBODY])),
  ...Object.fromEntries(Object.keys(PROTECTION_FLAGS).map((name) => [name, false])),
};

export const PROTECTION_FIELDS = `id pattern requiresApprovingReviews requiredApprovingReviewCount requiresStatusChecks
  requiresStrictStatusChecks requiredStatusChecks { context app { id databaseId } } requiresDeployments requiredDeploymentEnvironments
  ${Object.values(PROTECTION_FLAGS).map(([field]) => field).join(" ")}`;

export interface ProtectionNode extends Fields {
  id: string;
  pattern: string;
  requiredStatusChecks:
    | Array<{ context: string; app: { id: string; databaseId: number } | typeof HIDDEN | null }>
    | null;
  requiredDeploymentEnvironments: string[] | null;
}

export function protectionFromNode(node: ProtectionNode): Protection {
  const checks = node.requiredStatusChecks ?? [];
  const environments = node.requiresDeployments && node.requiredDeploymentEnvironments || [];
  return {
    required_reviews: node.requiresApprovingReviews ? Number(node.requiredApprovingReviewCount ?? 0) : false,
    require_status_checks: !!node.requiresStatusChecks &&
      { strict: !!node.requiresStrictStatusChecks, contexts: checks.map(({ context }) => context) },
    required_deployments: environments.length > 0 && environments,
    check_apps: Object.fromEntries(checks.map(({ context, app }) => [context, appIdOf(app)])),
    ...Object.fromEntries(Object.entries(PROTECTION_FLAGS).map(([name, [field]]) => [name, node[field]])),
  };
}

function appIdOf(app: { id: string } | typeof HIDDEN | null): string {
  return app === null ? "any" : "id" in app ? app.id : HIDDEN_APP;
}

/** Those of the `contexts` whose app cannot be named again. GitHub then takes the app that last set the check. */
export function checksOfHiddenApps(rule: Fields, contexts: string[]): string[] {
  const apps = new Map(Object.entries(rule.check_apps ?? {}));
  return contexts.filter((context) => apps.get(context) === HIDDEN_APP);
}

/** A rule after a write. GitHub drops the details whose switch is off. */
export function ruleAfter(after: Protection, before: LiveProtection = NEW_RULE): Protection {
  // With the ids of the two sides under different keys, a record keeps both.
  const { known_actors: _, ...rule } = { ...before, ...after };
  const contexts = rule.require_status_checks ? rule.require_status_checks.contexts : [];
  return {
    ...rule,
    ...rule.required_reviews === false &&
      Object.fromEntries([...REVIEW_OPTIONS, "restrict_dismissals"].map((name) => [name, false])),
    ...Object.fromEntries(LIST_KEYS.filter((key) => switchedOffBy(after, key)).map((key) => [key, NOBODY])),
    check_apps: pick(rule.check_apps ?? {}, contexts) as Protection["check_apps"],
  };
}

/** The mutation's input for some of a rule's keys. */
export function protectionInput(rule: Protection & Fields, keys: string[]): Fields {
  const input: Fields = {};
  for (const [key, list] of listsIn(rule).filter(([key]) => keys.includes(key))) {
    input[LISTS[key].input] = labelsOf(list).map((label) => rule.actor_ids![label]!);
  }
  for (const key of keys) {
    const value = rule[key];
    if (key === "required_reviews") {
      Object.assign(
        input,
        { requiresApprovingReviews: value !== false },
        value !== false && { requiredApprovingReviewCount: value },
      );
    } else if (key === "require_status_checks") {
      const { strict = false, contexts = [] } = (value || {}) as { strict?: boolean; contexts?: string[] };
      const apps = new Map(Object.entries(rule.check_apps ?? {}).filter(([, app]) => app !== HIDDEN_APP));
      const requiredStatusChecks = contexts.map((context) => ({ context, appId: apps.get(context) }));
      Object.assign(
        input,
        { requiresStatusChecks: value !== false },
        value !== false && { requiresStrictStatusChecks: strict, requiredStatusChecks },
      );
    } else if (key === "required_deployments") {
      Object.assign(input, { requiresDeployments: !!value, requiredDeploymentEnvironments: value || [] });
    } else if (PROTECTION_FLAGS[key]) {
      input[PROTECTION_FLAGS[key][0]] = value;
    }
  }
  return input;
}
