// What safe-settings does to the organization itself.
import type { Part } from "../../../config/part.ts";
import type { Warn } from "../../../ui/errors.ts";
import type { Layer } from "../../model/policy.ts";
import { isGiven } from "../settings_app/keys.ts";
import { readRulesets } from "../settings_app/rulesets.ts";

export function organizationOf(settings: Part, additive: string[], warn: Warn): Layer | undefined {
  const section = settings.at("rulesets");
  if (!isGiven(section)) return undefined;
  return {
    settings: {},
    parts: [settings],
    items: { rulesets: readRulesets(section, true, { warn, isSafeSettings: true }) },
    reconcile: { rulesets: additive.includes("rulesets") ? "additive" : "authoritative" },
  };
}
