// What is wrong with a ruleset in a certain repo. What is wrong with it anywhere is found as its file is read.
import { below, type Fault, needsEnterprise, needsOrganization, refusedIf, warnIf } from "../../model/fault.ts";
import type { Fields } from "../../model/json.ts";
import type { ItemSituation } from "../collection/collection.ts";
import { type DeclaredRuleset, wholeRuleset } from "./adoption.ts";
import { misplacedRules, missingParameters, ORGANIZATION_ACTORS, outdatedParts, refusalsOf } from "./refusals.ts";
import type { Ruleset } from "./ruleset.ts";
import { completeRuleset, isForOrganization, ownRulesetEntry } from "./schema.ts";

type Situation = ItemSituation<Partial<Ruleset>>;

const MERGE_METHODS: Record<string, string> = {
  merge: "allow_merge_commit",
  squash: "allow_squash_merge",
  rebase: "allow_rebase_merge",
};

export function rulesetFaults(declared: Map<string, DeclaredRuleset>, situation: Situation): Fault[] {
  return [...declared].flatMap(([name, want]) => {
    const [ruleset, have] = [wholeRuleset(want), situation.live?.get(name)];
    // Offline these are only warned of, since GitHub may hold the ruleset as it is.
    const ofWrite = situation.live ? [...misplacedRules(ruleset), ...outdatedParts(ruleset)] : [];
    const refused = [...ofWrite, ...missingParameters(ruleset, have?.rules)];
    return below(name, [
      ...refused.map((fault): Fault => ({ ...fault, severity: "write" })),
      ...accountFaults(ruleset, situation),
      ...mergeFaults(ruleset, situation.settings),
    ]);
  });
}

/** GitHub may have come to take what a policy cannot say yet. `import` must not write that. */
export function whyUnreadable(written: Fields): string | undefined {
  const { data, error } = ownRulesetEntry.safeParse(written);
  if (!data) return error.issues[0]!.message;
  const forOrganization = isForOrganization(data);
  const ruleset = completeRuleset(data, forOrganization);
  return [...misplacedRules(ruleset), ...refusalsOf(ruleset, forOrganization)][0]?.cause;
}

function accountFaults({ target, enforcement, rules, bypass_actors = [] }: Ruleset, situation: Situation): Fault[] {
  const reviewers = rules.pull_request?.required_reviewers as Fields[] | undefined;
  const metadata = Object.keys(rules).find((type) => type.endsWith("_pattern")) ?? "";
  return [
    ...needsOrganization(situation, target === "push", ["target"], "a push ruleset"),
    ...refusedIf(
      target === "push" && situation.settings.visibility === "public",
      ["target"],
      "a public repo cannot have a push ruleset",
      "Give it to a group with `match: { visibility: [private, internal] }`.",
    ),
    ...needsOrganization(situation, rules.merge_queue, ["rules", "merge_queue"], "a merge queue"),
    ...needsOrganization(situation, reviewers?.length, ["rules", "pull_request"], "required_reviewers"),
    ...bypass_actors.flatMap(({ actor_type: type }, index) =>
      needsOrganization(situation, ORGANIZATION_ACTORS.includes(type), ["bypass_actors", index], `${type} as an actor`)
    ),
    ...needsEnterprise(situation, enforcement === "evaluate", ["enforcement"], "the enforcement evaluate"),
    ...needsEnterprise(situation, metadata, ["rules", metadata], `the rule ${metadata}`),
  ];
}

/** GitHub takes such a ruleset, and then no pull request can be merged. */
function mergeFaults({ enforcement, rules }: Ruleset, settings: Fields): Fault[] {
  const listed = rules.pull_request?.allowed_merge_methods as string[] | undefined ?? Object.keys(MERGE_METHODS);
  const allowed = listed.filter((method) => method !== "merge" || !rules.required_linear_history);
  return warnIf(
    enforcement === "active" && allowed.every((method) => settings[MERGE_METHODS[method]!] === false),
    ["rules", rules.required_linear_history ? "required_linear_history" : "pull_request"],
    "this ruleset and the repo's settings leave no way to merge a pull request",
    "Allow the same merge method in both. A linear history takes squash or rebase.",
  );
}
