import type { Part } from "../../config/part.ts";
import type { Warn } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import type { Fields } from "../json.ts";
import type { Layer } from "../model.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { settingSchema } from "./native_schema.ts";
import { completeRuleset, KNOWN_RULES, type RulesetEntry } from "../resources/rulesets/schema.ts";

export function warnUnsupported(part: Part, keys: string[], warn: Warn): void {
  for (const child of keys.map((key) => part.at(key)).filter((child) => child.exists)) {
    warn(`${child.where}: "${child.key}" is not supported, and is left alone`);
  }
}

export function notOnOurHost({ where }: Part, url: string): string {
  return `${where}: ${url} is not supported, and is left alone: it is not on the GitHub that GH_HOST names`;
}

/** A collection's items by key. One that stands twice in the same list is a mistake. */
export function keyed<T extends Fields | null>(list: Part, entries: Array<readonly [string, T]>): Map<string, T> {
  const items = new Map<string, T>();
  entries.forEach(([key, value], index) => {
    if (items.has(key)) throw list.at(index).error(`"${key}" stands twice`, "Keep one of the two.");
    items.set(key, value);
  });
  return items;
}

export function labelItems(list: Part, labels: Array<Fields & { name: string }>): Map<string, Fields> {
  return keyed(list, labels.map((label) => [label.name.toLowerCase(), label]));
}

export function finishedRuleset(part: Part, entry: RulesetEntry, forOrganization: boolean, warn: Warn): Ruleset {
  for (const type of Object.keys(entry.rules ?? {}).filter((type) => !KNOWN_RULES.includes(type))) {
    warn(
      `${part.where}: the rule type "${type}" is not known, and is passed on as it is. ${
        didYouMean(type, KNOWN_RULES) ?? ""
      }`.trim(),
    );
  }
  const { include = [], exclude = [] } = entry.conditions?.ref_name ?? {};
  for (const pattern of [...include, ...exclude].filter((pattern) => !/^(refs\/|~)/.test(pattern))) {
    warn(`${part.where}: the pattern "${pattern}" is not a whole ref name. Start it with refs/heads/ or refs/tags/.`);
  }
  return part.locating(() => completeRuleset(entry, forOrganization));
}

/** Reads another tool's settings through a table of our name for each of its keys. */
export function readRenamed(part: Part, names: Record<string, string>, layer: Layer): void {
  for (const [theirs, ours] of Object.entries(names)) {
    if (part.at(theirs).exists) layer.settings[ours] = part.at(theirs).parse(settingSchema(ours));
  }
}
