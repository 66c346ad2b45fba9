// One variable, ruleset or protection rule of a gh-infra manifest.
import type { Part } from "../../../config/part.ts";
import { fields, flag, text } from "../../../config/schema.ts";
import { warnOfSpelling } from "../../../files/formats/gh_infra_entries.ts";
import type { Warn } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import { type Fields, isFields, pick } from "../../model/json.ts";
import type { Layer } from "../../model/policy.ts";
import { protection } from "../../resources/branch_protection.ts";
import { type Protection, REVIEW_OPTIONS } from "../../resources/branch_protection/rule.ts";
import type { DeclaredRuleset } from "../../resources/rulesets/adoption.ts";
import { KNOWN_RULES } from "../../resources/rulesets/parameters.ts";
import { rulesetEntry } from "../../resources/rulesets/schema.ts";
import { type Variable, variableName, variableValue } from "../../resources/variables.ts";
import { finishedRuleset } from "../shared.ts";

const variable = fields({ name: variableName, value: variableValue });

/** GitHub's names for the parameters that gh-infra calls otherwise. */
const PARAMETER_NAMES = new Map([
  ["contexts", "required_status_checks"],
  ["required_checks", "required_status_checks"],
  ["allows_fetch_and_merge", "update_allows_fetch_and_merge"],
]);

export function readVariable(part: Part, warn: Warn): [string, Variable] {
  const { name, value } = part.parse(variable);
  warnOfSpelling(part.at("value"), warn);
  const filled = value.replace(/\$\{(ENV_\w+)\}/g, (reference, variable) => {
    const found = part.origin.env.get(variable);
    if (found === undefined) throw part.error(`${variable} is not set`, "Set it in the environment.");
    warn(
      `${part.where}: ${reference} is filled in, though gh-infra does that for secrets only. A variable is not secret.`,
    );
    return found;
  });
  return [name, { value: filled }];
}

/** Its rules map each type to a flag or to the parameters. What it does not write stays as GitHub has it. */
export function readRuleset(part: Part, warn: Warn): [string, DeclaredRuleset] {
  part.allowOnly("name", "target", "enforcement", "bypass_actors", "conditions", "rules");
  const [on, off]: [Map<string, Fields>, string[]] = [new Map(), []];
  for (const rule of part.at("rules").entries()) {
    if (isFields(rule.value)) {
      const renamed = Object.entries(rule.value).map(([key, value]) => [PARAMETER_NAMES.get(key) ?? key, value]);
      on.set(rule.key, Object.fromEntries(renamed));
    } else if (rule.parse(flag)) on.set(rule.key, {});
    else off.push(rule.key);
  }
  for (const type of off.filter((type) => !KNOWN_RULES.includes(type))) {
    warn(
      `${part.at("rules").at(type).where}: the rule type "${type}" is not known. ${didYouMean(type, KNOWN_RULES) ?? ""}`
        .trim(),
    );
  }
  const listed = [...on].map(([type, parameters]) => ({ type, parameters }));
  const entry = part.parse(rulesetEntry, { ...part.value as Fields, rules: listed });
  const kept = (["target", "conditions"] as const).filter((key) => !part.at(key).exists);
  const { rules: defaults, ...whole } = finishedRuleset(part, entry, false, warn, [...kept, "rules"]);
  // Unlike the other sections, absent bypass actors are none.
  const sections = ["bypass_actors", ...["target", "enforcement"].filter((key) => part.at(key).exists)];
  return [part.at("name").parse(text), {
    ...pick(whole, entry.conditions?.ref_name ? [...sections, "conditions"] : sections),
    rules: Object.fromEntries([...on].map(([type, given]) => [type, pick(defaults[type]!, Object.keys(given))])),
    partial: { off, defaults },
  }];
}

export function readProtection(part: Part, defaults: Layer, warn: Warn): [string, Protection] {
  const { pattern, ...rule } = part.parse(protection) as Protection & { pattern: string };
  if (rule.restrict_pushes !== undefined) {
    warn(
      `${
        part.at("restrict_pushes").where
      }: "restrict_pushes" is applied, though gh-infra never sends it. To leave it alone, remove it.`,
    );
  }
  const merged = { ...defaults.items.branch_protection?.get(pattern), ...rule };
  if ((merged.dismiss_stale_reviews || merged.require_code_owner_reviews) && merged.required_reviews === undefined) {
    warn(`${part.where}: without required_reviews, whether ${pattern} needs reviews at all is left alone. Add it.`);
  }
  const count = merged.required_reviews;
  const hasEffect = count === 0 || (count === undefined && REVIEW_OPTIONS.some((name) => merged[name]));
  return [pattern, { ...rule, ...hasEffect && { zero_may_be_off: true } }];
}
