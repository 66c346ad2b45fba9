// What terraform-github-config-as-yaml makes of its own keys, in our model.
import type { Part } from "../../config/part.ts";
import type { Warn } from "../../ui/errors.ts";
import type { Fields } from "../model/json.ts";
import type { Layer } from "../model/policy.ts";
import {
  ACTOR_KINDS,
  type ActorKind,
  actorName,
  type Actors,
  labelsOf,
  NOBODY,
  switchedOffBy,
  withoutLists,
} from "../resources/branch_protection/lists.ts";
import type { Protection } from "../resources/branch_protection/rule.ts";
import type { DeclaredRuleset } from "../resources/rulesets/adoption.ts";
import type { RulesetEntry } from "../resources/rulesets/schema.ts";
import type { ActionsEntry, ActorsEntry, ProtectionEntry } from "./terraform/schema.ts";

const SELECTED = "actions.selected_actions";
const PATTERNS = `${SELECTED}.patterns_allowed`;
const ACTIONS_NAMES = {
  "enabled_repositories": "actions.enabled_repositories",
  "default_workflow_permissions": "actions.workflow_permissions",
  "can_approve_pull_request_reviews": "actions.can_approve_pull_requests",
  "allowed_actions_config.github_owned_allowed": `${SELECTED}.github_owned_allowed`,
  "allowed_actions_config.verified_allowed": `${SELECTED}.verified_allowed`,
  "allowed_actions_config.patterns_allowed": PATTERNS,
};
const SELECTED_DEFAULTS: Fields = {
  [`${SELECTED}.github_owned_allowed`]: true,
  [`${SELECTED}.verified_allowed`]: true,
  [PATTERNS]: [],
};

/** The value at a dotted path; undefined for a null too. */
export function valueAt(entry: unknown, path: string): Fields[string] {
  return path.split(".").reduce((at, step) => (at as Fields | undefined)?.[step], entry) as Fields[string] ?? undefined;
}

/** Adds Terraform's spellings in an `actions` block to a layer. Its patterns add up over a repo's groups. */
export function addActions(layer: Layer, part: Part, entry: ActionsEntry | null | undefined): Layer {
  for (const [theirs, ours] of Object.entries(ACTIONS_NAMES)) {
    const value = valueAt(entry, theirs);
    if (value === undefined) continue;
    if (ours in layer.settings) throw part.error(`${theirs} and ${ours} mean the same`, "Keep one of them.");
    layer.settings[ours] = value;
  }
  return entry?.allowed_actions_config ? { ...layer, fallbacks: SELECTED_DEFAULTS, appends: [PATTERNS] } : layer;
}

export function organizationSettings(part: Part, entry: ActionsEntry | null | undefined, warn: Warn): Fields {
  if (entry?.enabled_repositories === "selected") {
    warn(`${part.at("enabled_repositories").where}: Actions then runs only in the repos that you select on GitHub`);
  }
  const settings = entry?.allowed_actions ? { "actions.allowed_actions": entry.allowed_actions } : {};
  const { fallbacks } = addActions({ settings, items: {} }, part, entry);
  return { ...fallbacks, ...settings };
}

/** How a node id starts, in its newer and its older form. */
const NODE_IDS: Record<ActorKind, RegExp> = {
  users: /^(U_|MDQ6VXNlc)/,
  teams: /^(T_|MDQ6VGVhb)/,
  apps: /^(A_|MDM6QXBw)/,
};

/** The module joins the three lists, so an entry's own form tells what it is: `/login`, `org/slug` or a node id. */
function actorsOf(part: Part, entry: ActorsEntry, warn: Warn): Actors {
  const actors: Actors = { users: [], teams: [], apps: [] };
  for (const listed of ACTOR_KINDS) {
    for (const written of entry?.[listed] ?? []) {
      const kind = ACTOR_KINDS.find((one) => NODE_IDS[one].test(written));
      if (kind) actors[kind].push(`id:${written}`);
      else if (written.startsWith("/")) actors.users.push(actorName(written.slice(1)));
      else if (written.includes("/")) actors.teams.push(actorName(written));
      else {
        warn(
          `${part.at(listed).where}: "${written}" is read as a name, although Terraform would take it for a node id`,
        );
        actors[listed].push(actorName(written));
      }
    }
  }
  return actors;
}

/** A whole rule. The module has no key for who may force-push, so it leaves nobody in that list. */
export function protectionRule(part: Part, entry: ProtectionEntry, warn: Warn): Protection {
  const { required_pull_request_reviews: reviews, restrict_pushes: pushes } = entry;
  const ofReviews = (key: "dismissal_restrictions" | "pull_request_bypassers"): Actors =>
    actorsOf(part.at("required_pull_request_reviews").at(key), reviews?.[key], warn);
  const dismissers = ofReviews("dismissal_restrictions");
  const rule: Protection = {
    required_reviews: reviews?.required_approving_review_count ?? false,
    require_status_checks: entry.required_status_checks ?? false,
    dismiss_stale_reviews: reviews?.dismiss_stale_reviews ?? false,
    require_code_owner_reviews: reviews?.require_code_owner_reviews ?? false,
    require_last_push_approval: reviews?.require_last_push_approval ?? false,
    require_conversation_resolution: entry.require_conversation_resolution,
    require_signed_commits: entry.require_signed_commits,
    require_linear_history: entry.required_linear_history,
    enforce_admins: entry.enforce_admins,
    lock_branch: entry.lock_branch,
    allow_force_pushes: entry.allows_force_pushes,
    allow_deletions: entry.allows_deletions,
    restrict_pushes: !!pushes,
    block_creations: pushes?.blocks_creations ?? false,
    restrict_dismissals: !!reviews?.restrict_dismissals || labelsOf(dismissers).length > 0,
    push_allowances: actorsOf(part.at("restrict_pushes").at("push_allowances"), pushes?.push_allowances, warn),
    pull_request_bypassers: ofReviews("pull_request_bypassers"),
    dismissal_restrictions: dismissers,
    force_push_bypassers: NOBODY,
  };
  return withoutLists(rule, (key) => switchedOffBy(rule, key));
}

/** A definition with `scope: organization`, with the defaults that Terraform has for these alone. */
export function withOrganizationDefaults(part: Part, entry: RulesetEntry): RulesetEntry {
  const { repository_name, repository_id, repository_property } = entry.conditions ?? {};
  const review = (part.at("rules").exists ? part.at("rules").listed() : []).find((rule) =>
    rule.at("type").value === "pull_request"
  );
  const rules = { ...entry.rules };
  if (review && !review.at("parameters").at("required_approving_review_count").exists) {
    rules.pull_request = { ...rules.pull_request, required_approving_review_count: 1 };
  }
  const named = repository_id || repository_property ? {} : { repository_name: { include: ["*"], ...repository_name } };
  return { ...entry, rules: entry.rules && rules, conditions: { ...entry.conditions, ...named } };
}

/** One entry of a `rulesets` list. */
export interface RulesetUse {
  part: Part;
  name: string;
  ruleset: DeclaredRuleset;
  /** Terraform's name for it, where the entry is only the key of a definition that Terraform reads. */
  key?: string;
  template?: string;
  /** Terraform can read this template. It makes a ruleset for each use, where we replace the one of that name. */
  isSeparate?: boolean;
}

/**
 * Names the rulesets of a repo's groups and its own, in order. Terraform calls a template's use `tpl-NAME-POSITION`.
 * We call it `NAME`, unless another has that name, and adopt Terraform's where it exists.
 */
export function namedUses(uses: RulesetUse[]): Array<[name: string, ruleset: DeclaredRuleset, part: Part]> {
  const holders = new Map(
    uses.toSorted((a, b) => Number(!a.template) - Number(!b.template)).map((use) => [use.name, use]),
  );
  return uses.map((use, position) => {
    const { part, name, ruleset, key, template, isSeparate } = use;
    // A name that someone chose comes before Terraform's.
    if (template === undefined) {
      return [name, key === undefined || key === name ? ruleset : { ...ruleset, aliases: [name, key] }, part];
    }
    const numbered = `tpl-${template}-`;
    const theirs = `${numbered}${position}`;
    const aliases = name === template ? [theirs] : [name, theirs];
    return [isSeparate && holders.get(name) !== use ? theirs : name, { ...ruleset, aliases, numbered }, part];
  });
}
