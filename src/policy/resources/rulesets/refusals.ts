// What GitHub refuses in a ruleset whose parts are each well formed.
import { HEADS, TAGS } from "../../../git/refs.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import { type Fault, faultIf } from "../../model/fault.ts";
import type { Fields } from "../../model/json.ts";
import { isWildcard } from "../../ref_patterns.ts";
import { KNOWN_RULES } from "./parameters.ts";
import { type Actor, checksOf, type Ruleset } from "./ruleset.ts";

const PUSH_RULES = ["file_path_restriction", "max_file_path_length", "file_extension_restriction", "max_file_size"];
/** They are about pull requests, or about the name of a branch. */
const BRANCH_RULES = [
  "pull_request",
  "merge_queue",
  "workflows",
  "code_quality",
  "code_coverage",
  "copilot_code_review",
  "branch_name_pattern",
];
const NOT_FOR_ORGANIZATION = ["merge_queue", "required_deployments"];

export const ORGANIZATION_ACTORS = ["Team", "OrganizationAdmin", "EnterpriseOwner", "EnterpriseRole"];
export const ACTOR_TYPES = [...ORGANIZATION_ACTORS, "Integration", "RepositoryRole", "DeployKey", "User"];

/** Parameters that GitHub demands and that have no default. A ruleset that exists keeps its own. */
const DEMANDED: Record<string, string> = {
  workflows: "workflows",
  code_scanning: "code_scanning_tools",
  code_quality: "severity",
  file_path_restriction: "restricted_file_paths",
  file_extension_restriction: "restricted_file_extensions",
  max_file_path_length: "max_file_path_length",
  max_file_size: "max_file_size",
};

export const REF_PREFIXES: Readonly<Record<string, string>> = { branch: HEADS, tag: TAGS };

export function patternsOf(condition: unknown): { include: string[]; exclude: string[] } {
  return { include: [], exclude: [], ...condition as object };
}

function targetsOf(type: string): string[] {
  if (PUSH_RULES.includes(type)) return ["push"];
  if (BRANCH_RULES.includes(type)) return ["branch"];
  return type === "tag_name_pattern" ? ["tag"] : ["branch", "tag"];
}

export function misplacedRules({ target, rules }: Ruleset): Fault[] {
  return Object.keys(rules).filter((type) => KNOWN_RULES.includes(type)).flatMap((type) =>
    faultIf(
      !targetsOf(type).includes(target),
      ["rules", type],
      `GitHub takes no ${type} rule in a ${target} ruleset`,
      `Remove the rule, or put it in a ruleset with \`target: ${targetsOf(type)[0]}\`.`,
    )
  );
}

/** What no ruleset on GitHub can have, but for `misplacedRules`. */
export function refusalsOf(ruleset: Ruleset, forOrganization: boolean): Fault[] {
  const { target, enforcement, conditions, rules, bypass_actors = [] } = ruleset;
  const choosers = Object.keys(conditions).filter((key) => key.startsWith("repository_"));
  const wildcard = patternsOf(conditions.ref_name).include.find(isWildcard);
  return [
    ...faultIf(
      target === "repository" && !forOrganization,
      ["target"],
      "only an organization's ruleset can have the target repository",
      "List it under org_rulesets.",
    ),
    ...faultIf(
      target === "repository" && enforcement === "evaluate",
      ["enforcement"],
      "GitHub cannot evaluate a ruleset with the target repository",
      "Write active or disabled.",
    ),
    ...faultIf(
      choosers.length > 1,
      ["conditions", choosers[1] ?? ""],
      `GitHub takes one repository condition, not ${choosers.join(" and ")}`,
      "Keep one, or make a ruleset for each.",
    ),
    ...NOT_FOR_ORGANIZATION.flatMap((type) =>
      faultIf(
        forOrganization && rules[type],
        ["rules", type],
        `GitHub takes no ${type} rule in an organization's ruleset`,
        "Put the rule in a ruleset of the repos.",
      )
    ),
    ...faultIf(
      rules.merge_queue && wildcard,
      ["conditions", "ref_name", "include", wildcard ?? ""],
      `GitHub takes no merge queue for a pattern with wildcards, like "${wildcard}"`,
      "Name each branch, or put merge_queue in a ruleset of its own.",
    ),
    ...bypass_actors.flatMap((actor, index) => actorRefusals(actor, target, ["bypass_actors", index])),
  ];
}

function actorRefusals({ actor_type, name, bypass_mode }: Actor, target: string, path: Fault["path"]): Fault[] {
  const meant = !ACTOR_TYPES.includes(actor_type) && didYouMean(actor_type, ACTOR_TYPES, 2);
  return [
    ...faultIf(meant, path, `"${actor_type}" is not a type of actor`, meant || ""),
    ...faultIf(
      actor_type === "RepositoryRole" && /^(read|pull|triage|push)$/i.test(name ?? ""),
      path,
      `"${name}" is not a role that can bypass a ruleset`,
      "Write admin, maintain, write or a custom role.",
    ),
    ...faultIf(
      bypass_mode === "pull_request" && (target !== "branch" || actor_type === "DeployKey"),
      [...path, "bypass_mode"],
      `the bypass mode pull_request is not for ${target === "branch" ? "deploy keys" : `a ${target} ruleset`}`,
      "Write always or exempt.",
    ),
  ];
}

/** What GitHub refuses in a write, though an older ruleset may still have it. */
export function outdatedParts(ruleset: Ruleset): Fault[] {
  const { target, conditions, rules } = ruleset;
  const prefix = REF_PREFIXES[target];
  const strays = Object.entries(patternsOf(conditions.ref_name)).flatMap(([list, patterns]) =>
    patterns.flatMap((pattern) =>
      faultIf(
        prefix && !pattern.startsWith(prefix) && pattern !== "~ALL" && pattern !== "~DEFAULT_BRANCH",
        ["conditions", "ref_name", list, pattern],
        pattern.startsWith("refs/")
          ? `the pattern "${pattern}" can match no ${target}, and GitHub refuses to write it`
          : `the pattern "${pattern}" is not a whole ref name, and GitHub refuses to write it`,
        patternHint(pattern, target),
      )
    )
  );
  return [
    ...strays,
    ...faultIf(
      rules.required_status_checks && checksOf(ruleset).length === 0,
      ["rules", "required_status_checks"],
      "the rule required_status_checks names no check, and GitHub refuses to write it so",
      "Add `required_status_checks: [{ context: NAME }]` to its parameters, or remove the rule.",
    ),
  ];
}

function patternHint(pattern: string, target: string): string {
  if (pattern.startsWith("~")) return 'The only such words are "~ALL" and "~DEFAULT_BRANCH".';
  const [other] = Object.entries(REF_PREFIXES).find(([, prefix]) => pattern.startsWith(prefix)) ?? [];
  if (other) return `Write \`target: ${other}\`, or start the pattern with ${REF_PREFIXES[target]}.`;
  return `Write "${REF_PREFIXES[target]}${pattern.replace(/^refs\/([^/]+\/)?/, "") || "NAME"}".`;
}

/** `live` are the rules that the ruleset has on GitHub. */
export function missingParameters({ rules }: Ruleset, live: Record<string, Fields> = {}): Fault[] {
  return Object.entries(DEMANDED).flatMap(([type, name]) =>
    faultIf(
      rules[type] && !(rules[type][name] ?? live[type]),
      ["rules", type],
      `GitHub demands the parameter ${name} in a ${type} rule`,
      "Add it to the rule's parameters.",
    )
  );
}
