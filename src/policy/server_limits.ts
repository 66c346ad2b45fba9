// What a policy can declare and an Enterprise Server may lack.
import { isOlderThan } from "../github/server_version.ts";
import { same } from "./json.ts";
import { type Current, type Desired, type ReadFailure, unavailable } from "./model.ts";
import type { Actor, Ruleset } from "./resources/rulesets/ruleset.ts";

export const NOT_ON_SERVER = "this server does not have it";
export const ACTIONS_OFF = "Actions is switched off on this server";

/** The first server with a setting, where a read does not always show whether it is there. */
const FIRST_SERVER: Record<string, string> = {
  "actions.sha_pinning_required": "3.19",
  "actions.fork_pr_approval": "3.19",
  release_immutability: "3.20",
};

export function lacksSetting(version: string, name: string): boolean {
  return name === "private_vulnerability_reporting" || isOlderThan(version, FIRST_SERVER[name] ?? "0");
}

/** No description up to 3.19 has the write. A later server is tried. */
function isReadOnly(version: string, name: string): boolean {
  return name === "automated_security_fixes" && isOlderThan(version, "3.20");
}

/** A part of a ruleset that is newer than the oldest server. */
export interface RulesetPart {
  name: string;
  /** A server has the part if this GraphQL type has this member. The REST descriptions list more than a server has. */
  type: string;
  member: string;
  without(ruleset: Ruleset): Ruleset;
}

function omit<T>(all: Record<string, T>, key: string): Record<string, T> {
  const { [key]: _, ...others } = all;
  return others;
}

const rule = (type: string): RulesetPart => ({
  name: `rule ${type}`,
  type: "RepositoryRuleType",
  member: type.toUpperCase(),
  without: (ruleset) => ({ ...ruleset, rules: omit(ruleset.rules, type) }),
});

const reviewParameter = (name: string, member: string): RulesetPart => ({
  name: `parameter ${name}`,
  type: "PullRequestParameters",
  member,
  without: ({ rules, ...rest }) => ({
    ...rest,
    rules: { ...rules, ...rules.pull_request && { pull_request: omit(rules.pull_request, name) } },
  }),
});

const actors = (name: string, type: string, member: string, isOne: (actor: Actor) => boolean): RulesetPart => ({
  name: `bypass actor ${name}`,
  type,
  member,
  without: (ruleset) => ({ ...ruleset, bypass_actors: ruleset.bypass_actors?.filter((actor) => !isOne(actor)) }),
});

const RULESET_PARTS = [
  ...["code_quality", "code_coverage", "copilot_code_review", "license_compliance_scanning"].map(rule),
  reviewParameter("required_reviewers", "requiredReviewers"),
  reviewParameter("dismissal_restriction", "dismissalRestriction"),
  reviewParameter("require_extra_approval_for_unattributed_changes", "requireExtraApprovalForUnattributedChanges"),
  actors("of type User", "BypassActor", "User", ({ actor_type }) => actor_type === "User"),
  actors(
    "of type EnterpriseRole",
    "RepositoryRulesetBypassActor",
    "enterpriseRole",
    ({ actor_type }) => actor_type === "EnterpriseRole",
  ),
  actors(
    "with mode exempt",
    "RepositoryRulesetBypassActorBypassMode",
    "EXEMPT",
    ({ bypass_mode }) => bypass_mode === "exempt",
  ),
];

export function newerPartsOf(ruleset: Ruleset): RulesetPart[] {
  return RULESET_PARTS.filter(({ without }) => !same(without(ruleset), ruleset));
}

export interface Server {
  version: string;
  lackingParts: Set<RulesetPart>;
}

/** Takes out of `desired` what would be planned and could never be applied, and gives a gap for each. */
export function withinLimits(
  desired: Desired,
  current: Current,
  { version, lackingParts }: Server,
): { desired: Desired; gaps: ReadFailure[] } {
  const gaps: ReadFailure[] = [];
  const settings = { ...desired.settings };
  for (const [name, wanted] of Object.entries(settings)) {
    if (wanted === undefined || current.gaps.some(({ what }) => what === name)) continue;
    const reason = current.settings[name] === undefined
      ? lacksSetting(version, name) && NOT_ON_SERVER
      : isReadOnly(version, name) && !same(current.settings[name], wanted) &&
        "it differs, and this server's API cannot change it: do that in the repo's settings";
    if (!reason) continue;
    gaps.push(unavailable(name, reason));
    delete settings[name];
  }

  const items = { ...desired.items };
  items.rulesets &&= new Map([...items.rulesets as Map<string, Ruleset>].map(([name, declared]) => {
    // What a ruleset has already, the server has. Leaving that out would plan its removal.
    const live = current.items.rulesets?.get(name)?.value;
    const present = live?.rules ? newerPartsOf(live as Ruleset) : [];
    const lacking = newerPartsOf(declared).filter((part) => lackingParts.has(part) && !present.includes(part));
    gaps.push(...lacking.map((part) => unavailable(`${part.name} in ruleset ${name}`, NOT_ON_SERVER)));
    return [name, lacking.reduce((ruleset, { without }) => without(ruleset), declared)];
  }));
  return { desired: { ...desired, settings, items }, gaps };
}
