// Which of GitHub's rulesets each declared one stands for, and what it keeps of that one.
import type { Fields } from "./json.ts";
import type { Current, Desired } from "./model.ts";
import { type Ruleset, withConditionDefaults } from "./ruleset.ts";

/** What another tool may have called a declared ruleset. It is managed under that name, and not renamed. */
export interface OtherNames extends Fields {
  aliases?: string[];
  /** Terraform appends a position to this, which shifts as the policy's lists change. */
  numbered?: string;
}

/** The declared rulesets, each under the name that it has on GitHub. */
export function byLiveName<T extends Fields>(declared: Map<string, T>, liveNames: Iterable<string>): Map<string, T> {
  const free = new Set(liveNames);
  const adopted = new Map<string, string>();
  const passes: Array<(key: string, others: OtherNames) => string | undefined> = [
    (_, { aliases = [] }) => aliases.find((alias) => free.has(alias) && !declared.has(alias)),
    (key) => key,
    (_, { numbered }) =>
      numbered && [...free].find((name) => name.startsWith(numbered) && /^\d+$/.test(name.slice(numbered.length))),
  ];
  for (const candidate of passes) {
    for (const [key, ruleset] of declared) {
      const name = adopted.has(key) ? undefined : candidate(key, ruleset);
      if (name && free.delete(name)) adopted.set(key, name);
    }
  }
  return new Map([...declared].map(([key, ruleset]) => [adopted.get(key) ?? key, ruleset]));
}

/** A section that is not declared stays as GitHub has it. Only a new ruleset gets the default. */
function completed({ aliases: _, numbered: __, ...declared }: Partial<Ruleset>, live: Partial<Ruleset> = {}): Fields {
  const target = declared.target ?? live.target ?? "branch";
  return {
    ...declared,
    target,
    enforcement: declared.enforcement ?? live.enforcement ?? "active",
    conditions: declared.conditions ?? live.conditions ?? withConditionDefaults({}, target),
    bypass_actors: declared.bypass_actors ?? live.bypass_actors ?? [],
  };
}

/** `desired` with whole rulesets, under their names on GitHub. */
export function withAdoptedRulesets(desired: Desired, { items: { rulesets: live } }: Current): Desired {
  if (!desired.items.rulesets) return desired;
  const rulesets = [...byLiveName(desired.items.rulesets, live?.keys() ?? [])].map((
    [name, declared],
  ) => [name, completed(declared, live?.get(name)?.value)] as const);
  return { ...desired, items: { ...desired.items, rulesets: new Map(rulesets) } };
}
