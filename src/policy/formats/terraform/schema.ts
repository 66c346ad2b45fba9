// The keys of terraform-github-config-as-yaml that our own format spells otherwise. Its defaults are Terraform's.
import type * as z from "zod";
import { fields, flag, listOf, oneOf, text, wholeNumberUpTo } from "../../../config/schema.ts";

const off = flag.default(false);

export const actionsShape = {
  allowed_actions_config: fields({
    github_owned_allowed: flag.nullish(),
    verified_allowed: flag.nullish(),
    patterns_allowed: listOf(text).nullish(),
  }).nullish(),
  default_workflow_permissions: oneOf("read", "write").optional(),
  can_approve_pull_request_reviews: flag.optional(),
};

export const organizationActions = fields({
  enabled_repositories: oneOf("all", "selected", "none").optional(),
  allowed_actions: oneOf("all", "selected", "local_only").optional(),
  ...actionsShape,
});
export type ActionsEntry = z.output<typeof organizationActions>;

const actorList = listOf(text).nullish();
const actors = fields({ users: actorList, teams: actorList, apps: actorList }).nullish();
export type ActorsEntry = z.output<typeof actors>;

export const branchProtection = fields({
  pattern: text,
  enforce_admins: off,
  allows_deletions: off,
  allows_force_pushes: off,
  lock_branch: off,
  require_conversation_resolution: off,
  require_signed_commits: off,
  required_linear_history: off,
  required_pull_request_reviews: fields({
    required_approving_review_count: wholeNumberUpTo(6).default(1),
    dismiss_stale_reviews: off,
    require_code_owner_reviews: off,
    require_last_push_approval: off,
    restrict_dismissals: off,
    dismissal_restrictions: actors,
    pull_request_bypassers: actors,
  }).nullish(),
  required_status_checks: fields({
    strict: off,
    contexts: listOf(text).transform((names) => [...new Set(names)]).default([]),
  }).nullish(),
  restrict_pushes: fields({ blocks_creations: off, push_allowances: actors }).nullish(),
});
export type ProtectionEntry = z.output<typeof branchProtection>;

/** The module has this switch as a Terraform variable, which no YAML file shows. */
export const MEMBERSHIP_SWITCH = "membership_management_enabled";
export const TERRAFORM_ORG_KEYS = ["settings", "org_webhooks", MEMBERSHIP_SWITCH];
