// What a policy can manage, as the sandbox holds it. It is read without the program, and without ids or order.
import { FIXTURES } from "../policy/fixtures.ts";
import type { PolicyWorld } from "./policy.ts";

const PASSING = /^(id|databaseId|node_id|created_at|updated_at|_links)$/;

function tidied(value) {
  if (Array.isArray(value)) return value.map(tidied).sort((a, b) => JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);
  if (value === null || typeof value !== "object") return value;
  const entries = Object.entries(value).filter(([key, one]) => !PASSING.test(key) && one !== undefined && one !== null);
  return Object.fromEntries(entries.sort(([a], [b]) => a < b ? -1 : 1).map(([key, one]) => [key, tidied(one)]));
}

/** GitHub does not tell these while they mean nothing. */
function readable({ allowed_actions, github_owned_allowed, verified_allowed, patterns_allowed, ...rest }) {
  const selected = allowed_actions === "selected" && { github_owned_allowed, verified_allowed, patterns_allowed };
  return { ...rest, ...rest.enabled && { allowed_actions, ...selected } };
}

function heldBy(holder, world: PolicyWorld, isOrganization: boolean) {
  const own = FIXTURES.filter(({ orgKey }) => !!orgKey === isOrganization);
  return Object.fromEntries(own.map(({ key, held }) => [key, held(holder, world)]));
}

export function serverState(world: PolicyWorld) {
  const repos = world.github.repos.map((repo) => {
    const { settings, actions, visibility, archived, defaultBranch, mergeMethods, topics, teams, variables } = repo;
    const invited = repo.invitations.map(({ login, permission }) => [login, permission]);
    return [repo.name, {
      ...heldBy(repo, world, false),
      ...{ actions: readable(actions), visibility, archived },
      settings: {
        ...settings,
        description: settings.description || null,
        private_vulnerability_reporting: visibility === "public" && settings.private_vulnerability_reporting,
      },
      ...{ defaultBranch, mergeMethods, topics, teams, variables, rulesets: repo.rulesets },
      merging: [`auto ${repo.allowsAutoMerge}`, `delete ${repo.deleteBranchOnMerge}`],
      labels: repo.labels.map((label) => ({ ...label, description: label.description || null })),
      // Access that was taken away comes back as an invitation.
      collaborators: { ...Object.fromEntries(invited), ...repo.collaborators },
      // A secret cannot be read, so it cannot be put back.
      hooks: repo.hooks.map(({ events, active = true, config }) => ({
        events,
        active,
        insecure_ssl: "0",
        ...config,
        secret: undefined,
      })),
      protectionRules: repo.protectionRules.map((rule) => ({
        ...rule,
        requiresStrictStatusChecks: rule.requiresStatusChecks && rule.requiresStrictStatusChecks,
        requiredStatusChecks: rule.requiresStatusChecks
          ? rule.requiredStatusChecks?.filter(({ app }) => app) ?? []
          : [],
      })),
    }];
  });
  const { rulesets, actions } = world.account;
  return tidied({
    repos: Object.fromEntries(repos),
    organization: { rulesets, actions, ...heldBy(world.account, world, true) },
  });
}
