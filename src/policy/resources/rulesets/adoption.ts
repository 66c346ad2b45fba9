// Which of GitHub's rulesets each declared one stands for, and what it keeps of that one.
import type { Fields } from "../../model/json.ts";
import type { KeyPath } from "./carry_over.ts";
import { type Ruleset, withConditionDefaults } from "./ruleset.ts";

/** What another tool may have called a declared ruleset. It is managed under that name, and not renamed. */
export type OtherNames = {
  /** The first that exists wins, even over the declared name unless that is listed before it. */
  aliases?: string[];
  /** Terraform appends a position to this, which shifts as the policy's lists change. */
  numbered?: string;
};

const ANY_NUMBER = "<num>";

/** The `aliases` of our own format, where the last may end in `<num>`. */
export function writtenAliases({ aliases = [], numbered }: OtherNames): string[] {
  return [...aliases, ...numbered ? [numbered + ANY_NUMBER] : []];
}

export function readAliases(written: string[] = []): OtherNames {
  const numbered = written.at(-1)?.endsWith(ANY_NUMBER) ? written.at(-1)!.slice(0, -ANY_NUMBER.length) : undefined;
  const aliases = numbered ? written.slice(0, -1) : written;
  return { ...aliases.length > 0 && { aliases }, ...numbered && { numbered } };
}

/** Another tool's format may leave sections to what GitHub has. */
export type DeclaredRuleset = Partial<Ruleset> & Pick<Ruleset, "rules"> & OtherNames & {
  partial?: PartialRules;
  /** Set by `undo`: keys to take away, where a key that is not declared would stay. */
  dropped?: KeyPath[];
};

/** The declared rulesets, each under the name that it has on GitHub. */
export function byLiveName<T extends OtherNames>(
  declared: Map<string, T>,
  liveNames: Iterable<string>,
): Map<string, T> {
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

type Rules = Ruleset["rules"];

function rulesOver(live: Rules, declared: Rules, { off, defaults }: PartialRules): Rules {
  const given = Object.entries(declared).map(([type, own]) =>
    [type, { ...live[type] ?? defaults[type], ...own }] as const
  );
  return Object.fromEntries([...Object.entries(live), ...given].filter(([type]) => !off.includes(type)));
}

/** A section that is not declared stays as GitHub has it. Only a new ruleset gets the default. */
export function wholeRuleset(declared: DeclaredRuleset, live: Partial<Ruleset> = {}): Ruleset {
  const { partial, rules } = declared;
  const target = declared.target ?? live.target ?? "branch";
  return {
    target,
    enforcement: declared.enforcement ?? live.enforcement ?? "active",
    conditions: declared.conditions ?? live.conditions ?? withConditionDefaults({}, target),
    bypass_actors: declared.bypass_actors ?? live.bypass_actors ?? [],
    rules: partial ? rulesOver(live.rules ?? {}, rules, partial) : rules,
  };
}
