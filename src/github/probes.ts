// Finds out by reading what a token may do, where GitHub does not say.
import type { GitHub } from "./client.ts";
import { GitHubError } from "./errors.ts";
import { type Level, type Permission, PERMISSIONS } from "./permissions.ts";
import { NOT_ACCESSIBLE } from "./refusals.ts";
import { type Owner, REPO, type Repo } from "./repo.ts";

/** What a token is sure to have, and what it may have. */
export interface Bounds {
  least: Record<string, string>;
  most: Record<string, string>;
}

/** A list that takes each permission, at that level. No read tells of the others. */
const PROBES: Array<[Permission, Level, string]> = [
  ["actions", "read", `${REPO}/actions/runs`],
  ["actions_variables", "read", `${REPO}/actions/variables`],
  ["administration", "read", `${REPO}/invitations`],
  ["checks", "read", `${REPO}/commits/{ref}/check-runs`],
  ["contents", "read", `${REPO}/branches`],
  ["dependabot_secrets", "read", `${REPO}/dependabot/secrets`],
  ["issues", "read", `${REPO}/labels`],
  ["members", "read", "/orgs/{org}/teams"],
  ["organization_actions_variables", "read", "/orgs/{org}/actions/variables"],
  ["organization_administration", "write", "/orgs/{org}/rulesets"],
  ["organization_custom_properties", "read", "/orgs/{org}/properties/values"],
  ["organization_dependabot_secrets", "read", "/orgs/{org}/dependabot/secrets"],
  ["organization_hooks", "read", "/orgs/{org}/hooks"],
  ["organization_secrets", "read", "/orgs/{org}/actions/secrets"],
  ["pull_requests", "read", `${REPO}/pulls`],
  ["repository_hooks", "read", `${REPO}/hooks`],
  ["secrets", "read", `${REPO}/actions/secrets`],
  ["statuses", "read", `${REPO}/commits/{ref}/statuses`],
];

/** Only a private repo shows what the token itself may read. */
export async function probePermissions(github: GitHub, owner: Owner, repo: Repo | undefined): Promise<Bounds> {
  const known = {
    org: owner.kind === "organization" ? owner.name : undefined,
    owner: repo?.owner,
    repo: repo?.name,
    ref: repo?.defaultBranch,
  };
  const bounds: Bounds = { least: {}, most: Object.fromEntries(PERMISSIONS.map((name) => [name, "admin"])) };
  await Promise.all(PROBES.map(async ([name, level, path]) => {
    const placeholders = Object.entries(known).filter(([key]) => path.includes(`{${key}}`));
    if (placeholders.some(([, value]) => value === undefined)) return;
    try {
      await github.get(path, { ...Object.fromEntries(placeholders), per_page: 1 });
      bounds.least[name] = level;
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
      if (NOT_ACCESSIBLE.test(error.message)) delete bounds.most[name];
    }
  }));
  return bounds;
}
