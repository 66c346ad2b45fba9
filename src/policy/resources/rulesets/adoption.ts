// Which of GitHub's items each declared one stands for, and what it keeps of that one.
import { type Fields, same } from "../../json.ts";
import { type Collection, COLLECTIONS, type Current, type Desired, emptyCurrent } from "../../model.ts";
import { type Ruleset, withConditionDefaults } from "./ruleset.ts";

/** What another tool may have called a declared ruleset. It is managed under that name, and not renamed. */
export interface OtherNames extends Fields {
  /** The first that exists wins, even over the declared name unless that is listed before it. */
  aliases?: string[];
  /** Terraform appends a position to this, which shifts as the policy's lists change. */
  numbered?: string;
}

/** The declared rulesets, each under the name that it has on GitHub. */
export function byLiveName<T extends Fields>(declared: Map<string, T>, liveNames: Iterable<string>): Map<string, T> {
  const free = new Set(liveNames);
  const names = new Map<string, string>();
  const passes: Array<(key: string, others: OtherNames) => string | undefined> = [
    (key, { aliases = [] }) => aliases.find((alias) => free.has(alias) && (alias === key || !declared.has(alias))),
    (key) => key,
    (_, { numbered }) =>
      numbered && [...free].find((name) => name.startsWith(numbered) && /^\d+$/.test(name.slice(numbered.length))),
  ];
  for (const candidate of passes) {
    for (const [key, ruleset] of declared) {
      const name = names.has(key) ? undefined : candidate(key, ruleset);
      if (name && free.delete(name)) names.set(key, name);
    }
  }
  return new Map([...declared].map(([key, ruleset]) => [names.get(key) ?? key, ruleset]));
}

/** Given where the rules are no exact list: one that is not declared stays, and so does a parameter. */
export interface PartialRules extends Fields {
  /** The rule types to remove. */
  off: string[];
  /** The parameters that a new rule starts from. */
  defaults: Ruleset["rules"];
}

function rulesOver(live: Ruleset["rules"], declared: Ruleset["rules"], { off, defaults }: PartialRules): Fields {
  const given = Object.entries(declared).map(([type, own]) =>
    [type, { ...live[type] ?? defaults[type], ...own }] as const
  );
  return Object.fromEntries([...Object.entries(live), ...given].filter(([type]) => !off.includes(type)));
}

/** A section that is not declared stays as GitHub has it. Only a new ruleset gets the default. */
function wholeRuleset(ruleset: Fields, live: Partial<Ruleset> = {}): Fields {
  const { aliases: _, numbered: __, partial, ...declared } = ruleset as Partial<Ruleset>;
  const target = declared.target ?? live.target ?? "branch";
  return {
    target,
    enforcement: declared.enforcement ?? live.enforcement ?? "active",
    conditions: declared.conditions ?? live.conditions ?? withConditionDefaults({}, target),
    bypass_actors: declared.bypass_actors ?? live.bypass_actors ?? [],
    rules: partial ? rulesOver(live.rules ?? {}, declared.rules!, partial as PartialRules) : declared.rules,
  };
}

/** With `zero_may_be_off`, a count of 0 reviews also stands for a rule that asks for no pull request. */
function wholeProtection({ zero_may_be_off, ...rule }: Fields, live: Fields = {}): Fields {
  const isOff = zero_may_be_off && rule.required_reviews === 0 && live.required_reviews === false;
  return isOff ? { ...rule, required_reviews: false } : rule;
}

/** With `keeps_role`, the permission is only for someone who has none yet. */
function wholeGrant({ keeps_role, ...grant }: Fields, live?: Fields): Fields {
  return keeps_role && live ? live : grant;
}

/** `desired` with whole items, and its rulesets under their names on GitHub. */
export function adopted(desired: Desired, { items: live }: Current): Desired {
  const items = { ...desired.items };
  items.rulesets &&= byLiveName(items.rulesets, live.rulesets?.keys() ?? []);
  const complete = (kind: Collection, whole: (declared: Fields, live?: Fields) => Fields): void => {
    items[kind] &&= new Map([...items[kind]].map(([key, item]) => [key, whole(item, live[kind]?.get(key)?.value)]));
  };
  complete("rulesets", wholeRuleset);
  complete("branch_protection", wholeProtection);
  complete("collaborators", wholeGrant);
  return { ...desired, items };
}

/** Whether `adopted` has anything to do. */
export function dependsOnLive(desired: Desired): boolean {
  const { items } = adopted(desired, emptyCurrent());
  return COLLECTIONS.some((kind) =>
    [...desired.items[kind] ?? []].some(([key, item]) => !same(item, items[kind]!.get(key)))
  );
}
