// The keys of `PATCH /orgs/{org}`.
import type { Json } from "../../../model/json.ts";

export interface OrganizationSetting {
  /** A flag, unless it says otherwise. */
  type?: "text" | string[];
  /** The values from the safest to the laxest. */
  safestFirst?: Json[];
  isNotImported?: boolean;
}

const TEXT: OrganizationSetting = { type: "text" };
const PRIVILEGE: OrganizationSetting = { safestFirst: [false, true] };
const FOR_NEW_REPOS: OrganizationSetting = { safestFirst: [true, false], isNotImported: true };
const BASE_ROLES = ["none", "read", "write", "admin"];

export const BASE_ROLE = "default_repository_permission";
/** GitHub turns the kinds on and off along with it. */
export const CREATION = "members_can_create_repositories";
export const INTERNAL_CREATION = "members_can_create_internal_repositories";
export const CREATION_KINDS = [
  "members_can_create_public_repositories",
  "members_can_create_private_repositories",
  INTERNAL_CREATION,
];

/** A switch stands before the kinds that it governs, since it is sent first. */
export const ORG_SETTINGS: Readonly<Record<string, OrganizationSetting>> = {
  name: TEXT,
  description: TEXT,
  company: TEXT,
  blog: TEXT,
  location: TEXT,
  email: TEXT,
  billing_email: { ...TEXT, isNotImported: true },
  twitter_username: TEXT,
  has_organization_projects: {},
  has_repository_projects: {},
  [BASE_ROLE]: { type: BASE_ROLES, safestFirst: BASE_ROLES },
  [CREATION]: PRIVILEGE,
  ...Object.fromEntries(CREATION_KINDS.map((name) => [name, PRIVILEGE])),
  members_can_create_pages: PRIVILEGE,
  members_can_create_public_pages: PRIVILEGE,
  members_can_create_private_pages: PRIVILEGE,
  members_can_fork_private_repositories: PRIVILEGE,
  web_commit_signoff_required: { safestFirst: [true, false] },
  deploy_keys_enabled_for_repositories: PRIVILEGE,
  secret_scanning_push_protection_custom_link: TEXT,
  secret_scanning_push_protection_custom_link_enabled: {},
  dependency_graph_enabled_for_new_repositories: FOR_NEW_REPOS,
  dependabot_alerts_enabled_for_new_repositories: FOR_NEW_REPOS,
  dependabot_security_updates_enabled_for_new_repositories: FOR_NEW_REPOS,
  advanced_security_enabled_for_new_repositories: FOR_NEW_REPOS,
  secret_scanning_enabled_for_new_repositories: FOR_NEW_REPOS,
  secret_scanning_push_protection_enabled_for_new_repositories: FOR_NEW_REPOS,
};

const because = (cause: string, hint: string, names: string[]) => names.map((name) => [name, { cause, hint }] as const);

/** What GitHub shows of an organization, and other tools' files carry, but a policy cannot set. */
export const UNMANAGED: ReadonlyMap<string, { cause: string; hint: string }> = new Map([
  ...because("GitHub's API cannot change it", "Set it in the organization's settings, and remove it here.", [
    "two_factor_requirement_enabled",
    "default_repository_branch",
    "members_can_delete_repositories",
    "members_can_change_repo_visibility",
    "members_can_invite_outside_collaborators",
    "members_can_delete_issues",
    "members_can_create_teams",
    "members_can_view_dependency_insights",
    "display_commenter_full_name_setting_enabled",
    "readers_can_create_discussions",
  ]),
  ...because("GitHub is retiring it", `Write ${CREATION}, or its public, private and internal kinds.`, [
    "members_allowed_repository_creation_type",
  ]),
  ...because("GitHub is retiring it", "Use a code security configuration.", [
    "secret_scanning_validity_checks_enabled",
  ]),
]);
