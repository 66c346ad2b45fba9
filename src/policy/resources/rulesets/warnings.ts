// What has no effect in a ruleset, and what GitHub may refuse.
import { MAX_PATTERN_LENGTH } from "../../../config/limits.ts";
import { compileGlob } from "../../../config/pattern.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import { type Fault, faultIf } from "../../model/fault.ts";
import type { Fields } from "../../model/json.ts";
import { isNoGlob } from "../../ref_patterns.ts";
import { KNOWN_RULES, PLAIN_RULES } from "./parameters.ts";
import { ACTOR_TYPES, outdatedParts, patternsOf, REF_PREFIXES } from "./refusals.ts";
import type { Ruleset } from "./ruleset.ts";

/** The list without which a rule demands nothing. */
const LISTS: Record<string, string> = {
  required_deployments: "required_deployment_environments",
  workflows: "workflows",
  code_scanning: "code_scanning_tools",
  file_path_restriction: "restricted_file_paths",
  file_extension_restriction: "restricted_file_extensions",
};
/** Each is tried on every include, so this bounds the time. */
const MAX_GLOBS = 100;

/** The sections that a file leaves as GitHub has them, where its format can. */
export type Kept = Array<"target" | "conditions" | "rules">;

export function warningsOf(ruleset: Ruleset, forOrganization: boolean, kept: Kept): Fault[] {
  // A disabled ruleset is meant to do nothing.
  const idle = ruleset.enforcement === "disabled"
    ? []
    : [...idleRules(ruleset, kept), ...idleRefs(ruleset, kept), ...idleRepositories(ruleset)];
  return [...doubts(ruleset, forOrganization), ...outdatedParts(ruleset), ...idle];
}

function doubts({ target, conditions, rules, bypass_actors = [] }: Ruleset, forOrganization: boolean): Fault[] {
  const unlikely = (condition: unknown, type: string, place: string, hint: string): Fault[] =>
    faultIf(condition && rules[type], ["rules", type], `GitHub is likely to refuse a ${type} rule ${place}`, hint);
  return [
    ...Object.entries(rules).flatMap(([type, parameters]) => [
      ...faultIf(
        !KNOWN_RULES.includes(type),
        ["rules", type],
        `the rule type "${type}" is not known, and is passed on as it is`,
        didYouMean(type, KNOWN_RULES) ?? "",
      ),
      ...faultIf(
        PLAIN_RULES.includes(type) && Object.keys(parameters).length > 0,
        ["rules", type, "parameters"],
        `the rule ${type} has no known parameters, and these are passed on as they are`,
        "Remove them, or move them to their rule.",
      ),
    ]),
    ...bypass_actors.flatMap(({ actor_type }, index) =>
      faultIf(
        !ACTOR_TYPES.includes(actor_type),
        ["bypass_actors", index],
        `the actor type "${actor_type}" is not known, and is passed on as it is`,
        `The known ones are ${ACTOR_TYPES.join(", ")}.`,
      )
    ),
    ...["code_scanning", "license_compliance_scanning"].flatMap((type) =>
      unlikely(target === "tag", type, "for tags", "Put it in a ruleset with `target: branch`.")
    ),
    ...["code_quality", "code_coverage", "license_compliance_scanning"].flatMap((type) =>
      unlikely(forOrganization, type, "in an organization's ruleset", "Put it in a ruleset of the repos.")
    ),
    ...unlikely(!forOrganization, "workflows", "in a repo's ruleset", "List the ruleset under org_rulesets."),
    ...unlikely(
      patternsOf(conditions.ref_name).include.includes("~ALL"),
      "merge_queue",
      "for ~ALL",
      "Name each branch.",
    ),
  ];
}

function idleRules({ rules }: Ruleset, kept: Kept): Fault[] {
  return [
    ...faultIf(
      Object.keys(rules).length === 0,
      ["rules"],
      `the ruleset has no rules, so ${kept.includes("rules") ? "where it is new " : ""}it has no effect`,
      "Add one, such as `{ type: deletion }`.",
    ),
    ...Object.entries(LISTS).flatMap(([type, list]) =>
      faultIf(
        (rules[type]?.[list] as unknown[] | undefined)?.length === 0,
        ["rules", type],
        `${list} is empty, so the rule ${type} demands nothing`,
        "Fill it in, or remove the rule.",
      )
    ),
  ];
}

function idleRefs({ target, conditions }: Ruleset, kept: Kept): Fault[] {
  const prefix = REF_PREFIXES[target];
  if (!prefix) return [];
  const { include, exclude } = patternsOf(conditions.ref_name);
  const usual = target === "tag" ? "refs/tags/v*" : "~DEFAULT_BRANCH";
  const path = ["conditions", "ref_name", "include"];
  const isExcluded = excluder(exclude, ["~ALL", `${prefix}**/*`]);
  return [
    ...faultIf(
      include.length === 0,
      ["conditions"],
      kept.includes("conditions")
        ? `the ruleset has no conditions, so where it is new it has no effect`
        : `the ruleset includes no ${target}, so it has no effect`,
      `Write \`conditions: { ref_name: { include: ["${usual}"] } }\`.`,
    ),
    ...include.flatMap((pattern) => [
      ...faultIf(
        target === "tag" && pattern === "~DEFAULT_BRANCH",
        [...path, pattern],
        '"~DEFAULT_BRANCH" can match no tag',
        `Write "${usual}" or "~ALL", or \`target: branch\`.`,
      ),
      ...faultIf(
        pattern.startsWith(prefix) && (/^(refs\/|$)/.test(pattern.slice(prefix.length)) || isNoGlob(pattern)),
        [...path, pattern],
        `the pattern "${pattern}" can match no usual ${target}`,
        `Write one name or glob in each entry, such as "${prefix}release/*". It is no regular expression.`,
      ),
      ...cancelled(isExcluded(pattern), path, pattern),
    ]),
  ];
}

function idleRepositories({ conditions }: Ruleset): Fault[] {
  const { repository_name, repository_id, repository_property } = conditions as Record<string, Fields | undefined>;
  const none = (condition: unknown, path: string[], line: string): Fault[] =>
    faultIf(
      condition,
      ["conditions", ...path],
      "the ruleset includes no repo, so it has no effect",
      `Write \`${line}\`.`,
    );
  const { include, exclude } = patternsOf(repository_name);
  const isExcluded = excluder(exclude, ["~ALL", "*"]);
  const path = ["conditions", "repository_name", "include"];
  const [wanted, unwanted] = [repository_property?.include, repository_property?.exclude] as Array<
    Fields[] | undefined
  >;
  return [
    ...none(repository_name && include.length === 0, ["repository_name", "include"], 'include: ["~ALL"]'),
    ...none((repository_id?.repository_ids as number[])?.length === 0, ["repository_id"], "repository_ids: [ID]"),
    ...none(
      wanted?.length === 0 && unwanted?.length === 0 ||
        wanted?.some(({ property_values }) => (property_values as string[]).length === 0),
      ["repository_property", "include"],
      "include: [{ name: NAME, property_values: [VALUE] }]",
    ),
    ...include.flatMap((pattern) => [
      ...faultIf(
        pattern !== "~ALL" && /[\s~^$|\\]|\/(?<!\*\*\/)/.test(pattern),
        [...path, pattern],
        `the pattern "${pattern}" can match no repo`,
        'Write a name or a glob without the owner, or "~ALL". It is no regular expression.',
      ),
      ...cancelled(isExcluded(pattern), path, pattern),
    ]),
  ];
}

function cancelled(condition: boolean, include: string[], pattern: string): Fault[] {
  const cause = `all that "${pattern}" includes is excluded again`;
  return faultIf(condition, [...include, pattern], cause, "Narrow the exclude, or remove it.");
}

/** Tells whether `exclude` surely takes away all that a pattern includes. */
function excluder(exclude: string[], catchAlls: string[]): (pattern: string) => boolean {
  if (exclude.some((pattern) => catchAlls.includes(pattern))) return () => true;
  const exact = new Set(exclude);
  // A star takes whatever the pattern's own wildcards stand for, unless those span folders.
  const globs = exclude.filter((glob) => glob.includes("*") && !/[?[]/.test(glob) && glob.length <= MAX_PATTERN_LENGTH)
    .slice(0, MAX_GLOBS).map(compileGlob);
  return (pattern) => exact.has(pattern) || (!/^~|\*\*\//.test(pattern) && globs.some((matches) => matches(pattern)));
}
