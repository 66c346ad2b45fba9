import type { HIDDEN } from "../../../github/batch.ts";
import type { Fields } from "../../json.ts";

type Flag =
  | "dismiss_stale_reviews"
  | "require_code_owner_reviews"
  | "require_last_push_approval"
  | "require_conversation_resolution"
  | "require_signed_commits"
  | "require_linear_history"
  | "enforce_admins"
  | "restrict_pushes"
  | "block_creations"
  | "lock_branch"
  | "allow_force_pushes"
  | "allow_deletions";

/** What is not declared stays as GitHub has it. */
export type Protection = Partial<Record<Flag, boolean>> & {
  required_reviews?: number | false;
  require_status_checks?: false | { strict: boolean; contexts: string[] };
  /** The node id of the app that each check must come from. Only `undo` declares it. */
  check_apps?: Record<string, string>;
  /** A count of 0 reviews also stands for a rule that asks for no pull request. */
  zero_may_be_off?: boolean;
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
  restrict_pushes: ["restrictsPushes", true],
  block_creations: ["blocksCreations", true],
  lock_branch: ["lockBranch", true],
  allow_force_pushes: ["allowsForcePushes", false],
  allow_deletions: ["allowsDeletions", false],
};

/** Others are given an empty list, and no error. */
export const FOR_ADMINS = "GitHub shows classic rules to admins only";

/** In `check_apps`, an app that the token may not see. */
const HIDDEN_APP = "hidden";

/** What a new rule has, where it does not say otherwise. */
export const NEW_RULE: Protection = {
  required_reviews: false,
  require_status_checks: false,
  ...Object.fromEntries(Object.keys(PROTECTION_FLAGS).map((name) => [name, false])),
};

export const PROTECTION_FIELDS = `id pattern requiresApprovingReviews requiredApprovingReviewCount requiresStatusChecks
  requiresStrictStatusChecks requiredStatusChecks { context app { id } }
  ${Object.values(PROTECTION_FLAGS).map(([field]) => field).join(" ")}`;

export interface ProtectionNode extends Fields {
  id: string;
  pattern: string;
  requiredStatusChecks: Array<{ context: string; app: { id: string } | typeof HIDDEN | null }> | null;
}

export function protectionFromNode(node: ProtectionNode): Protection {
  const checks = node.requiredStatusChecks ?? [];
  return {
    required_reviews: node.requiresApprovingReviews ? Number(node.requiredApprovingReviewCount ?? 0) : false,
    require_status_checks: !!node.requiresStatusChecks &&
      { strict: !!node.requiresStrictStatusChecks, contexts: checks.map(({ context }) => context) },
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

/** The mutation's input for some of a rule's keys. */
export function protectionInput(rule: Fields, keys: string[]): Fields {
  const input: Fields = {};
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
    } else if (PROTECTION_FLAGS[key]) {
      input[PROTECTION_FLAGS[key][0]] = value;
    }
  }
  return input;
}
