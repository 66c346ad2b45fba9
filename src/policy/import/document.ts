// Writes the model out in our own format.
import { Document, isScalar, visit } from "../../config/yaml_library.ts";
import type { Owner } from "../../github/repo.ts";
import { type Fields, fingerprint, type Json } from "../json.ts";
import { COLLECTIONS } from "../model.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { SETTINGS } from "../resources/settings/table.ts";
import { type Extracted, type Fact, type Level, unusedName } from "./defaults.ts";

const MAX_INLINE_LENGTH = 80;

export function policyText(
  owner: Owner,
  { defaults, groups, repositories }: Extracted,
  ofOrganization: Fact[],
): string {
  const rulesets = new Map<string, Fields>();
  const references = new Map<string, string>();
  function reference({ key, value }: Fact): string {
    const identity = fingerprint({ key, value });
    if (!references.has(identity)) {
      const name = unusedName(key, rulesets);
      references.set(identity, name);
      rulesets.set(name, { name: name === key ? undefined : key, ...rulesetEntry(value as Ruleset) });
    }
    return references.get(identity)!;
  }
  const written = ({ settings, facts }: Level): Fields => ({ ...nested(settings), ...collections(facts, reference) });

  const body = {
    [owner.kind]: owner.name,
    defaults: written(defaults),
    groups: new Map([...groups].map(([name, level]) => [name, written(level)])),
    repositories: new Map(
      [...repositories].map((
        [name, level],
      ) => [name, { groups: level.groups.length > 0 ? level.groups : undefined, ...written(level) }]),
    ),
    org_rulesets: ofOrganization.length > 0 ? ofOrganization.map(reference) : undefined,
    rulesets,
  };
  const document = new Document(body, { aliasDuplicateObjects: false, compat: "yaml-1.1" });
  visit(document, {
    Collection(key, node) {
      const isFlat = node.items.every((item) => isScalar(item) || isScalar((item as { value?: unknown }).value));
      const isListOrItem = typeof key === "number" || node.items.every(isScalar);
      node.flow = isFlat && isListOrItem && JSON.stringify(node).length <= MAX_INLINE_LENGTH;
    },
  });
  return document.toString({ lineWidth: 0, blockQuote: false });
}

function nested(settings: Fields): Fields {
  const root: Fields = {};
  for (const name of Object.keys(SETTINGS).filter((name) => settings[name] !== undefined)) {
    const steps = name.split(".");
    steps.slice(0, -1).reduce((at, step) => (at[step] ??= {}) as Fields, root)[steps.at(-1)!] = settings[name];
  }
  return root;
}

function collections(facts: Fact[], reference: (ruleset: Fact) => string): Fields {
  return Object.fromEntries(COLLECTIONS.flatMap((collection): Array<[string, Json]> => {
    const items = facts.filter((fact) => fact.collection === collection);
    const byKey = (field: string): Fields => Object.fromEntries(items.map(({ key, value }) => [key, value[field]]));
    if (items.length === 0) return [];
    if (collection === "teams" || collection === "collaborators") return [[collection, byKey("permission")]];
    if (collection === "variables") return [[collection, byKey("value")]];
    return [[
      collection,
      items.map((item) => {
        if (collection === "topics") return item.key;
        if (collection === "branch_protection") return { pattern: item.key, ...item.value };
        return collection === "rulesets" ? reference(item) : item.value;
      }),
    ]];
  }));
}

function rulesetEntry({ target, enforcement, conditions, bypass_actors, rules }: Ruleset): Fields {
  return {
    target,
    enforcement,
    conditions,
    bypass_actors: bypass_actors?.length ? bypass_actors : undefined,
    rules: Object.entries(rules).map(([type, parameters]) => ({
      type,
      parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
    })),
  };
}
