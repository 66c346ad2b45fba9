import type { Part } from "../../config/part.ts";
import type { Warn } from "../../ui/errors.ts";
import { faultIf } from "../model/fault.ts";
import { placeIn, warningAt } from "../model/place.ts";
import type { Layer } from "../model/policy.ts";
import { misplacedRules, patternsOf, refusalsOf } from "../resources/rulesets/refusals.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { completeRuleset, type RulesetEntry } from "../resources/rulesets/schema.ts";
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

/** Reads another tool's settings through a table of our name for each of its keys. */
export function readRenamed(part: Part, names: Record<string, string>, layer: Layer): void {
  for (const [theirs, ours] of Object.entries(names)) {
    if (part.at(theirs).exists) layer.settings[ours] = part.at(theirs).parse(settingSchema(ours));
  }
}
