// Every single value of a repo or the organization: where it is read, and how it is written.
import type * as z from "zod";
import { anyFields, type Fields, type Json } from "../../model/json.ts";

export interface Setting {
  /** A flag, unless it says otherwise. */
  type?: "text" | "list" | string[];
  /** Its field in GraphQL. */
  field?: string;
  /** The field is too new for Enterprise Server, so it is asked for apart from the others. */
  isRecent?: boolean;
  /** Its key in `security_and_analysis`. */
  security?: string;
  /** The path below the repo that reads or writes it, and its key there. Without a key, PUT is on and DELETE is off. */
  path?: string;
  key?: string;
  /** A repo does not have it. */
  isOfOrganization?: boolean;
  /** The values from the safest to the laxest. */
  safestFirst?: Json[];
}

const ON_IS_SAFE = [true, false];
const OFF_IS_SAFE = [false, true];
const ordered = (...values: string[]): Setting => ({ type: values, safestFirst: values });
const security = (name: string): Setting => ({ security: name, safestFirst: ON_IS_SAFE });
const ACTIONS = "/actions/permissions";

export const ENABLED_REPOS = "actions.enabled_repositories";
export const SELECTED_REPOS = "actions.selected_repositories";

export const SETTINGS: Readonly<Record<string, Setting>> = {
  description: { type: "text", field: "description" },
  homepage_url: { type: "text", field: "homepageUrl", key: "homepage" },
  visibility: { ...ordered("private", "internal", "public"), field: "visibility" },
  archived: { field: "isArchived" },
  is_template: { field: "isTemplate" },
  default_branch: { type: "text" },
  has_issues: { field: "hasIssuesEnabled" },
  has_projects: { field: "hasProjectsEnabled" },
  has_wiki: { field: "hasWikiEnabled" },
  has_discussions: { field: "hasDiscussionsEnabled" },
  has_pull_requests: { field: "hasPullRequestsEnabled", isRecent: true },
  pull_request_creation_policy: {
    type: ["all", "collaborators_only"],
    field: "pullRequestCreationPolicy",
    isRecent: true,
  },
  allow_forking: { field: "forkingAllowed", safestFirst: OFF_IS_SAFE },
  web_commit_signoff_required: { field: "webCommitSignoffRequired", safestFirst: ON_IS_SAFE },

  allow_merge_commit: { field: "mergeCommitAllowed" },
  allow_squash_merge: { field: "squashMergeAllowed" },
  allow_rebase_merge: { field: "rebaseMergeAllowed" },
  allow_auto_merge: { field: "autoMergeAllowed" },
  allow_update_branch: { field: "allowUpdateBranch" },
  delete_branch_on_merge: { field: "deleteBranchOnMerge" },
  merge_commit_title: { type: ["MERGE_MESSAGE", "PR_TITLE"], field: "mergeCommitTitle" },
  merge_commit_message: { type: ["PR_TITLE", "PR_BODY", "BLANK"], field: "mergeCommitMessage" },
  squash_merge_commit_title: { type: ["COMMIT_OR_PR_TITLE", "PR_TITLE"], field: "squashMergeCommitTitle" },
  squash_merge_commit_message: { type: ["COMMIT_MESSAGES", "PR_BODY", "BLANK"], field: "squashMergeCommitMessage" },

  vulnerability_alerts: {
    field: "hasVulnerabilityAlertsEnabled",
    path: "/vulnerability-alerts",
    safestFirst: ON_IS_SAFE,
  },
  automated_security_fixes: { ...security("dependabot_security_updates"), path: "/automated-security-fixes" },
  advanced_security: security("advanced_security"),
  code_security: security("code_security"),
  secret_scanning: security("secret_scanning"),
  secret_scanning_push_protection: security("secret_scanning_push_protection"),
  secret_scanning_non_provider_patterns: security("secret_scanning_non_provider_patterns"),
  private_vulnerability_reporting: { path: "/private-vulnerability-reporting", safestFirst: ON_IS_SAFE },
  release_immutability: { path: "/immutable-releases", safestFirst: ON_IS_SAFE },

  "actions.enabled": { path: ACTIONS, key: "enabled", safestFirst: OFF_IS_SAFE },
  [ENABLED_REPOS]: {
    ...ordered("none", "selected", "all"),
    path: ACTIONS,
    key: "enabled_repositories",
    isOfOrganization: true,
  },
  [SELECTED_REPOS]: { type: "list", path: `${ACTIONS}/repositories`, key: "repositories", isOfOrganization: true },
  "actions.allowed_actions": { ...ordered("local_only", "selected", "all"), path: ACTIONS, key: "allowed_actions" },
  "actions.sha_pinning_required": { path: ACTIONS, key: "sha_pinning_required", safestFirst: ON_IS_SAFE },
  "actions.selected_actions.github_owned_allowed": {
    path: `${ACTIONS}/selected-actions`,
    key: "github_owned_allowed",
    safestFirst: OFF_IS_SAFE,
  },
  "actions.selected_actions.verified_allowed": {
    path: `${ACTIONS}/selected-actions`,
    key: "verified_allowed",
    safestFirst: OFF_IS_SAFE,
  },
  "actions.selected_actions.patterns_allowed": {
    type: "list",
    path: `${ACTIONS}/selected-actions`,
    key: "patterns_allowed",
  },
  "actions.workflow_permissions": {
    ...ordered("read", "write"),
    path: `${ACTIONS}/workflow`,
    key: "default_workflow_permissions",
  },
  "actions.can_approve_pull_requests": {
    path: `${ACTIONS}/workflow`,
    key: "can_approve_pull_request_reviews",
    safestFirst: OFF_IS_SAFE,
  },
  "actions.fork_pr_approval": {
    ...ordered("all_external_contributors", "first_time_contributors", "first_time_contributors_new_to_github"),
    path: `${ACTIONS}/fork-pr-contributor-approval`,
    key: "approval_policy",
  },
};

export const REPO_SETTINGS: string[] = Object.keys(SETTINGS).filter((name) => !SETTINGS[name]!.isOfOrganization);

/** The name under which `import --only` takes `ORGANIZATION_SETTINGS`. */
export const ORG_ACTIONS = "org_actions";

export const ORGANIZATION_SETTINGS: string[] = Object.keys(SETTINGS).filter((name) =>
  name.startsWith("actions.") && name !== "actions.enabled"
);

export const storedSettings: z.ZodType<Fields> = anyFields.refine((all) =>
  Object.keys(all).every((name) => Object.hasOwn(SETTINGS, name))
);

/** Each merge method's title and message go together, and only these pairs exist. */
export const MESSAGE_PAIRS = [
  {
    method: "allow_merge_commit",
    keys: ["merge_commit_title", "merge_commit_message"],
    valid: ["MERGE_MESSAGE PR_TITLE", "PR_TITLE PR_BODY", "PR_TITLE BLANK"],
  },
  {
    method: "allow_squash_merge",
    keys: ["squash_merge_commit_title", "squash_merge_commit_message"],
    valid: ["COMMIT_OR_PR_TITLE COMMIT_MESSAGES", "PR_TITLE PR_BODY", "PR_TITLE BLANK", "PR_TITLE COMMIT_MESSAGES"],
  },
];

const MERGE_METHODS = ["allow_merge_commit", "allow_squash_merge", "allow_rebase_merge"];

const PREREQUISITES = {
  secret_scanning_push_protection: "secret_scanning",
  automated_security_fixes: "vulnerability_alerts",
};

/** The name under which `import --only` takes it. */
export function partOf(setting: string): string {
  const { security, path } = SETTINGS[setting]!;
  return setting.startsWith("actions.") ? "actions" : security || path ? "security" : "settings";
}

export function settingsAt(path: string): string[] {
  return Object.keys(SETTINGS).filter((name) => SETTINGS[name]!.path === path);
}

/** The setting that must be `selected` for this one to mean anything. */
export function selectorOf(name: string): string | undefined {
  if (name === SELECTED_REPOS) return ENABLED_REPOS;
  return name.startsWith("actions.selected_actions.") ? "actions.allowed_actions" : undefined;
}

/** The settings given, and those that must be known to judge or to write them. */
export function withCompanions(names: string[]): string[] {
  const families = [
    MERGE_METHODS,
    ...MESSAGE_PAIRS.map(({ keys, method }) => [...keys, method]),
    ...Object.entries(PREREQUISITES),
  ];
  const companions = families.filter((family) => family.some((name) => names.includes(name))).flat();
  const actions = names.some((name) => SETTINGS[name]!.path === ACTIONS || selectorOf(name)) ? settingsAt(ACTIONS) : [];
  // Their PUTs may reset a key that is left out, so the others are sent as they are.
  const neighbours = names.flatMap((name) =>
    SETTINGS[name]!.key && SETTINGS[name]!.path ? settingsAt(SETTINGS[name]!.path) : []
  );
  return [...new Set([...names, ...companions, ...actions, ...neighbours])];
}

/** Whether a setting means anything beside the others. One that does not is left alone. */
export function applies(name: string, all: Fields): boolean {
  const pair = MESSAGE_PAIRS.find(({ keys }) => keys.includes(name));
  if (pair) return all[pair.method] !== false;
  if (name === "allow_forking") return all.visibility !== "public";
  if (name === "private_vulnerability_reporting") return all.visibility === "public";
  // The organization has no visibility.
  if (name === "actions.fork_pr_approval") return (all.visibility ?? "public") === "public";
  const hasActions = all["actions.enabled"] !== false && all[ENABLED_REPOS] !== "none";
  const selector = selectorOf(name);
  if (selector) return hasActions && all[selector] === "selected";
  return hasActions || (name !== "actions.allowed_actions" && name !== "actions.sha_pinning_required");
}

/** Why GitHub would refuse these settings together. What is absent is given the benefit of the doubt. */
export function contradiction(all: Fields): string | undefined {
  if (MERGE_METHODS.every((name) => all[name] === false)) return "no merge method is left allowed";
  for (const { keys, method, valid } of MESSAGE_PAIRS) {
    const pair = keys.map((key) => all[key]);
    if (all[method] === false || pair.includes(undefined) || valid.includes(pair.join(" "))) continue;
    return `${keys.join(" and ")} cannot be ${pair.join(" and ")}; the pairs are ${
      valid.map((one) => one.replace(" ", "+")).join(", ")
    }`;
  }
  const [name, needed] =
    Object.entries(PREREQUISITES).find(([name, needed]) => all[name] === true && all[needed] === false) ?? [];
  return name && `${name} needs ${needed}`;
}
