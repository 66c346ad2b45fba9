// The parts of a ruleset that an Enterprise Server may lack.
import { type ReadFailure, unavailable } from "../../model/change.ts";
import { same } from "../../model/json.ts";
import { NOT_ON_SERVER, type ServerFeatures } from "../../read/server.ts";
import type { Actor, Ruleset } from "./ruleset.ts";

/** A part of a ruleset that is newer than the oldest server. */
interface RulesetPart {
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

function newerPartsOf(ruleset: Ruleset): RulesetPart[] {
  return RULESET_PARTS.filter(({ without }) => !same(without(ruleset), ruleset));
}

/** Leaves out what would be planned and could never be applied, and gives a gap for each. */
export async function withinServer(
  name: string,
  declared: Ruleset,
  live: Partial<Ruleset> | undefined,
  server: ServerFeatures,
  gaps: ReadFailure[],
): Promise<Ruleset> {
  if (server.version === undefined) return declared;
  // What a ruleset has already, the server has. Leaving that out would plan its removal.
  const present = live?.rules ? newerPartsOf(live as Ruleset) : [];
  let ruleset = declared;
  for (const part of newerPartsOf(declared)) {
    if (!await server.lacks(part.type, part.member) || present.includes(part)) continue;
    gaps.push(unavailable(`${part.name} in ruleset ${name}`, NOT_ON_SERVER));
    ruleset = part.without(ruleset);
  }
  return ruleset;
}
