import type { Part } from "../../config/part.ts";
import { text } from "../../config/schema.ts";
import type { Warn } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { faultIf } from "../model/fault.ts";
import { pick } from "../model/json.ts";
import { placeIn, warningAt } from "../model/place.ts";
import type { Layer } from "../model/policy.ts";
import { type DeclaredRuleset, readAliases } from "../resources/rulesets/adoption.ts";
import { KNOWN_RULES } from "../resources/rulesets/parameters.ts";
import { misplacedRules, patternsOf, refusalsOf } from "../resources/rulesets/refusals.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { completeRuleset, type OwnRulesetEntry, type RulesetEntry, SECTIONS } from "../resources/rulesets/schema.ts";
import { type Kept, warningsOf } from "../resources/rulesets/warnings.ts";
import { settingSchema } from "../resources/settings/schema.ts";

export function warnUnsupported(part: Part, keys: string[], warn: Warn): void {
  for (const child of keys.map((key) => part.at(key)).filter((child) => child.exists)) {
    warn(`${child.where}: "${child.key}" is not supported, and is left alone`);
  }
}

export function notOnOurHost({ where }: Part, url: string): string {
  return `${where}: ${url} is not supported, and is left alone: it is not on the GitHub that GH_HOST names`;
}

/** `parts` are the places that speak of it, lowest first. `kept` are the sections that stay as GitHub has them. */
export function finishedRuleset(
  parts: Part | Part[],
  entry: RulesetEntry,
  forOrganization: boolean,
  warn: Warn,
  kept: Kept = [],
): Ruleset {
  const places = [parts].flat();
  const ruleset = places.at(-1)!.locating(() => completeRuleset(entry, forOrganization));
  // Without a target, the ruleset that exists may have the one that its rules need.
  const [sure, unsure] = kept.includes("target") ? [[], misplacedRules(ruleset)] : [misplacedRules(ruleset), []];
  const [refusal] = [...sure, ...refusalsOf(ruleset, forOrganization)];
  if (refusal) throw placeIn(places, refusal.path).error(refusal.cause, refusal.hint);
  const dropped = faultIf(
    !ruleset.conditions.ref_name && Object.values(patternsOf(entry.conditions?.ref_name)).flat().length > 0,
    ["conditions", "ref_name"],
    `ref_name is left out: a ${ruleset.target} ruleset cannot be limited to some branches or tags`,
    "Remove it.",
  );
  for (const fault of [...unsure, ...dropped, ...warningsOf(ruleset, forOrganization, kept)]) {
    warn(warningAt(places, fault));
  }
  return ruleset;
}

/** The same for our own format, with its `keep`, `without` and `aliases`. */
export function declaredRuleset(
  parts: Part[],
  { keep = [], without = [], aliases, ...entry }: OwnRulesetEntry,
  forOrganization: boolean,
  warn: Warn,
): DeclaredRuleset {
  const given = SECTIONS.find((section) => keep.includes(section) && entry[section]);
  if (given) {
    throw placeIn(parts, ["keep"]).error(`${given} is declared, so it cannot be kept`, "Remove one of the two.");
  }
  if (without.length > 0 && !keep.includes("rules")) {
    throw placeIn(parts, ["without"]).error("the list of rules is exact already", "Remove it, or add `keep: [rules]`.");
  }
  for (const type of without.filter((type) => !KNOWN_RULES.includes(type))) {
    const hint = didYouMean(type, KNOWN_RULES) ?? "";
    warn(`${placeIn(parts, ["without", type]).where}: the rule type "${type}" is not known. ${hint}`.trim());
  }
  const isPartial = keep.includes("rules");
  const start = isPartial ? { rules: {}, ...entry } : entry;
  const { rules, ...sections } = finishedRuleset(parts, start, forOrganization, warn, keep as Kept);
  const list = parts.map((part) => part.at("rules")).findLast(({ exists }) => exists);
  return {
    ...pick(sections, SECTIONS.filter((section) => !keep.includes(section))),
    ...readAliases(aliases),
    ...isPartial ? { rules: writtenParameters(rules, list), partial: { off: without, defaults: rules } } : { rules },
  };
}

/** Without the defaults that the schema has added. */
function writtenParameters(rules: Ruleset["rules"], list: Part | undefined): Ruleset["rules"] {
  const written = (list?.listed() ?? []).map((rule) => {
    const [type, keys] = [rule.at("type").parse(text), Object.keys(rule.at("parameters").value ?? {})];
    // The list of checks has other spellings.
    return [type, pick(rules[type]!, keys.map((key) => key in rules[type]! ? key : type))];
  });
  return { ...rules, ...Object.fromEntries(written) };
}

/** Reads another tool's settings through a table of our name for each of its keys. */
export function readRenamed(part: Part, names: Record<string, string>, layer: Layer): void {
  for (const [theirs, ours] of Object.entries(names)) {
    if (part.at(theirs).exists) layer.settings[ours] = part.at(theirs).parse(settingSchema(ours));
  }
}
