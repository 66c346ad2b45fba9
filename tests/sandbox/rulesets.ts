import { nextId } from "./ids.ts";

/** GitHub adds it to every pull request rule, though its REST description does not have it. */
const UNDESCRIBED = "require_extra_approval_for_unattributed_changes";

const ADDED_PARAMETERS = {
  pull_request: {
    allowed_merge_methods: ["merge", "squash", "rebase"],
    dismiss_stale_reviews_on_push: false,
    dismissal_restriction: { enabled: false, allowed_actors: [] },
    require_code_owner_review: false,
    require_last_push_approval: false,
    required_approving_review_count: 0,
    required_review_thread_resolution: false,
    required_reviewers: [],
    [UNDESCRIBED]: true,
  },
  required_status_checks: { do_not_enforce_on_create: false },
  workflows: { do_not_enforce_on_create: false },
  copilot_code_review: { review_draft_pull_requests: false, review_on_push: false },
};

function storedRule(rule, isFork: boolean) {
  const added = rule.type.endsWith("_pattern") ? { negate: false } : ADDED_PARAMETERS[rule.type];
  if (added) rule.parameters = { ...structuredClone(added), ...rule.parameters };
  if (rule.type === "update" && rule.parameters && !isFork) rule.parameters.update_allows_fetch_and_merge = false;
  return rule;
}

function storedActor({ actor_id = null, actor_type, bypass_mode = "always" }) {
  // An organization admin's id is ignored, and reads back as null or 1. Here it is never what was sent.
  if (actor_type === "OrganizationAdmin") actor_id = actor_id === null ? 1 : null;
  return { actor_id: actor_type === "DeployKey" ? null : actor_id, actor_type, bypass_mode };
}

/** Writes a request's body into a ruleset. What the body leaves out stays as it was. */
export function updateRuleset(ruleset, body, isFork = false) {
  const { rules, bypass_actors, conditions, ...rest } = structuredClone(body);
  Object.assign(ruleset, rest);
  if (rules) ruleset.rules = rules.map((rule) => storedRule(rule, isFork));
  if (bypass_actors) ruleset.bypass_actors = bypass_actors.map(storedActor);
  if (conditions) {
    for (const key of ["ref_name", "repository_name", "repository_property"]) {
      if (conditions[key]) conditions[key] = { include: [], exclude: [], ...conditions[key] };
    }
    ruleset.conditions = conditions;
  }
  return ruleset;
}

export function newRuleset(body, source, isFork = false) {
  const blank = { target: "branch", enforcement: "active", conditions: null, bypass_actors: [], rules: [] };
  return updateRuleset({ id: nextId(), ...source, ...blank }, body, isFork);
}

/** No order is promised, so none is kept. */
export function readBack(ruleset) {
  return { ...ruleset, rules: ruleset.rules.toReversed(), bypass_actors: ruleset.bypass_actors.toReversed() };
}

/** A body without the rules and parameters that GitHub has but does not describe. */
export function describedPart(body, unannounced: string[]) {
  if (!Array.isArray(body?.rules)) return body;
  const isDescribed = (name: string) => name !== UNDESCRIBED && !unannounced.includes(name);
  const rules = body.rules.filter(({ type }) => isDescribed(type)).map(({ parameters, ...rule }) => {
    const entries = Object.entries(parameters ?? {});
    const kept = entries.filter(([name]) => isDescribed(name));
    if (kept.length === entries.length) return { ...rule, ...parameters !== undefined && { parameters } };
    return kept.length > 0 ? { ...rule, parameters: Object.fromEntries(kept) } : rule;
  });
  return { ...body, rules };
}

/** Ruby's `fnmatch` on paths: a star stops at a slash, unless it is doubled and followed by one. */
export function fnmatch(pattern: string, name: string): boolean {
  const wildcards = { "**/": "(?:.*/)?", "*": "[^/]*", "?": "[^/]" };
  return new RegExp(`^${pattern.replace(/\*\*\/|[*?.+^$(){}|\\]/g, (part) => wildcards[part] ?? `\\${part}`)}$`)
    .test(name);
}

function selects(condition, matches): boolean {
  return !!condition?.include.some(matches) && !condition.exclude.some(matches);
}

/** The rulesets of an organization that reach one of its repos. */
export function inheritedRulesets(account, repo) {
  const hasName = (pattern: string) => pattern === "~ALL" || fnmatch(pattern.toLowerCase(), repo.name.toLowerCase());
  const hasProperty = ({ name, property_values }) => property_values.includes(repo.properties[name]);
  return account.rulesets.filter(({ conditions }) => {
    const { repository_name, repository_id, repository_property: property } = conditions ?? {};
    if (property) return property.include.every(hasProperty) && !property.exclude.some(hasProperty);
    return repository_id?.repository_ids.includes(repo.id) ?? selects(repository_name, hasName);
  });
}

export function activeRulesets(account, repo, branch: string) {
  const matches = (pattern: string) =>
    pattern === "~ALL" ||
    (pattern === "~DEFAULT_BRANCH" ? branch === repo.defaultBranch : fnmatch(pattern, `refs/heads/${branch}`));
  return [...repo.rulesets, ...inheritedRulesets(account, repo)].filter(({ enforcement, target, conditions }) =>
    enforcement === "active" && target === "branch" && selects(conditions?.ref_name, matches)
  );
}
