import { isAdmin, PERMISSIONS, roleName, ROLES } from "../access.ts";
import type { Account } from "../account.ts";
import { hasScope, holds } from "../permissions.ts";
import { onOrganization } from "./guards.ts";
import { ABRIDGED, failure, invalid, type Routes } from "./route.ts";

const CREATION = "members_can_create_repositories";
const KINDS = ["public", "private", "internal"].map((kind) => `members_can_create_${kind}_repositories`);
const [PUBLIC, PRIVATE, INTERNAL] = KINDS;

/** A text that was never set is left out, but for these. */
const PROFILE = { description: null, has_organization_projects: true, has_repository_projects: true };
const PUBLIC_KEYS = [...Object.keys(PROFILE), "name", "company", "blog", "location", "email", "twitter_username"];

const DEFAULTS = {
  ...PROFILE,
  billing_email: "billing@example.com",
  [PUBLIC]: true,
  [PRIVATE]: true,
  [INTERNAL]: false,
  members_can_create_pages: true,
  members_can_create_public_pages: true,
  members_can_create_private_pages: true,
  members_can_fork_private_repositories: false,
  web_commit_signoff_required: false,
  deploy_keys_enabled_for_repositories: true,
  two_factor_requirement_enabled: false,
  dependabot_alerts_enabled_for_new_repositories: false,
  dependabot_security_updates_enabled_for_new_repositories: false,
  dependency_graph_enabled_for_new_repositories: false,
  advanced_security_enabled_for_new_repositories: false,
  secret_scanning_enabled_for_new_repositories: false,
  secret_scanning_push_protection_enabled_for_new_repositories: false,
  secret_scanning_push_protection_custom_link: null,
  secret_scanning_push_protection_custom_link_enabled: false,
};

/** As an owner reads them. */
export function settingsOf(account: Account) {
  const all = { ...DEFAULTS, ...account.settings, default_repository_permission: roleName(account.basePermission) };
  return { ...all, [CREATION]: KINDS.some((kind) => all[kind]) };
}

function organization(account: Account, { grant, state }): Response {
  const { id, login, type, plan } = account;
  const held = state.repos.filter(({ owner }) => owner === login);
  const public_repos = held.filter(({ visibility }) => visibility === "public").length;
  const seesSettings = isAdmin(grant, login) && holds(grant, "organization_administration=read") &&
    hasScope(grant, ["admin:org"]);
  const settings = Object.entries(settingsOf(account)).filter(([key]) => seesSettings || PUBLIC_KEYS.includes(key));
  const forOwners = {
    total_private_repos: held.length - public_repos,
    plan: { name: plan, space: 976562499, private_repos: 999999 },
  };
  const shown = { ...Object.fromEntries(settings), ...isAdmin(grant, login) && forOwners };
  return Response.json({ id, node_id: `O_${id}`, login, type, public_repos, ...shown }, { headers: ABRIDGED });
}

export const orgSettingsRoutes: Routes = {
  "GET /orgs/{org}": onOrganization(organization, { open: true }),

  "PATCH /orgs/{org}": onOrganization((account, call) => {
    const { default_repository_permission: base, [CREATION]: creates, ...rest } = call.body;
    const isEnterprise = account.plan === "enterprise";
    const enforced = Object.keys(call.body).find((key) => account.enforces.includes(key));
    if (enforced) return invalid("Organization", `${enforced} is set by the enterprise`);
    if (rest.description?.length > 160) return invalid("Organization", "description is too long");
    if (INTERNAL in rest && !isEnterprise) return failure(422, "This organization cannot have internal repositories.");

    const kinds = creates === undefined ? [] : KINDS.filter((kind) => isEnterprise || kind !== INTERNAL);
    const values = Object.entries(rest).map(([key, value]) => [key, value === "" ? null : value]);
    const settings = {
      ...account.settings,
      ...Object.fromEntries([...kinds.map((kind) => [kind, creates]), ...values]),
    };
    const after = { ...DEFAULTS, ...settings };
    if (after[PRIVATE] && !after[PUBLIC] && !isEnterprise) {
      return failure(422, "Private-only repository creation policy is not allowed for this organization.");
    }
    account.settings = settings;
    if (base) account.basePermission = PERMISSIONS[ROLES.indexOf(base)] ?? base;
    return organization(account, call);
  }),
};
