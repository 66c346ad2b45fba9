// The `rulesets` section: bodies of GitHub's request, which keeps each part of a ruleset that it leaves out.
import type { Part } from "../../../config/part.ts";
import type { DeclaredRuleset } from "../../resources/rulesets/adoption.ts";
import { KNOWN_RULES, rulesetEntry } from "../../resources/rulesets/schema.ts";
import { finishedRuleset, warnUnsupported } from "../shared.ts";
import { EXTERNAL } from "./branches.ts";
import { byName, isGiven, itemsOf, type Reading } from "./keys.ts";
import { changed } from "./merge.ts";

export function readRulesets(section: Part, forOrganization: boolean, reading: Reading): Map<string, DeclaredRuleset> {
  const items = byName(itemsOf(section), "name", reading.warn, (name) => name);
  return new Map(items.map(([name, item]) => [name, readRuleset(item, forOrganization, reading)]));
}

function readRuleset(item: Part, forOrganization: boolean, { warn, isSafeSettings }: Reading): DeclaredRuleset {
  warnUnsupported(item, item.at("source_type").exists ? ["template"] : ["template", "source"], warn);
  // To merge two files appends their rules, so a type may come twice.
  const rules = byName(itemsOf(item.at("rules")), "type", warn);
  const external = rules.find(([, rule]) => isSafeSettings && JSON.stringify(rule.value).includes(EXTERNAL));
  if (external) warn(`${external[1].where}: with ${EXTERNAL}, the whole of this rule is left as GitHub has it`);
  const own = rules.filter((rule) => rule !== external).map(([, rule]) => rule);
  const part = changed(item, { rules: own });
  const entry = part.parse(rulesetEntry);

  const kept = (["conditions", "rules"] as const).filter((key) =>
    !isGiven(item.at(key)) || key === "rules" && external
  );
  const { conditions, bypass_actors, ...rest } = finishedRuleset(part, entry, forOrganization, warn, kept);
  const off = external ? KNOWN_RULES.filter((type) => !rules.some(([listed]) => listed === type)) : [];
  return {
    ...rest,
    ...(entry.conditions || forOrganization) && { conditions },
    ...entry.bypass_actors && { bypass_actors },
    ...kept.includes("rules") && { partial: { off, defaults: rest.rules } },
  };
}
