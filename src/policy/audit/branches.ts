// Which branches an audit looks at, and which rules apply to each.
import { HEADS } from "../../git/refs.ts";
import { classicRuleFor, covers, samplesOf } from "../ref_patterns.ts";
import type { RuleSource } from "./bans.ts";
import type { AuditedRuleset, ClassicRule } from "./sources.ts";

const ALL = "**/*";

export interface BranchRules {
  defaultBranch?: string;
  /** The pattern of the classic rule that covers the default branch, or null. Absent if GitHub did not tell. */
  classicOnDefault?: string | null;
  /** The oldest first. */
  classicRules: ClassicRule[];
  /** Those that are active on branches. */
  rulesets: AuditedRuleset[];
}

export interface Branch {
  /** A branch's name, or a pattern. That stands for those of its branches that have the fewest rules. */
  name: string;
  isDefault: boolean;
  sources: RuleSource[];
}

/** The default branch, and each other branch or pattern that a rule names. */
export function branchesOf(rules: BranchRules): Branch[] {
  const { defaultBranch, classicOnDefault, classicRules, rulesets } = rules;
  const sourcesOn = (name: string, classic: ClassicRule | undefined): RuleSource[] => [
    ...classic ? [classic] : [],
    ...rulesets.filter(({ refs }) => covers(refs, HEADS + name, defaultBranch)),
  ];
  const shadowed = shadowedRules(classicRules);
  const branchFor = (pattern: string, namedBy: RuleSource): Branch[] => {
    const samples = samplesOf(pattern).filter((name) => name !== defaultBranch)
      .map((name) => sourcesOn(name, classicOnOther(name, classicRules, shadowed)))
      .sort((one, other) => one.length - other.length);
    const sources = samples.find((sources) => sources.includes(namedBy)) ?? samples[0];
    return sources ? [{ name: pattern === ALL ? "other branches" : pattern, isDefault: false, sources }] : [];
  };
  const others = [
    ...classicRules.map((rule) => ({ pattern: rule.pattern, rule })),
    ...rulesets.flatMap((rule) => patternsOf(rule).map((pattern) => ({ pattern, rule }))),
  ].sort((one, other) => Number(one.pattern === ALL) - Number(other.pattern === ALL))
    .flatMap(({ pattern, rule }) => branchFor(pattern, rule));

  const onDefault = defaultBranch && classicOnDefault === undefined
    ? classicRuleFor(classicRules, defaultBranch)
    : classicRules.find(({ pattern }) => pattern === classicOnDefault);
  if (!defaultBranch || (classicOnDefault && !onDefault)) return others;
  return [{ name: defaultBranch, isDefault: true, sources: sourcesOn(defaultBranch, onDefault) }, ...others];
}

/** Those that never apply, since older rules take all their branches. */
export function shadowedRules(rules: ClassicRule[]): ClassicRule[] {
  return rules.filter((rule) => {
    const samples = samplesOf(rule.pattern);
    return samples.length > 0 && samples.every((name) => classicRuleFor(rules, name) !== rule);
  });
}

/** A rule may forbid nothing in order to take a branch out of a wider one that works. That counts as no rule. */
function classicOnOther(name: string, rules: ClassicRule[], shadowed: ClassicRule[]): ClassicRule | undefined {
  const rule = classicRuleFor(rules, name);
  const isException = rule?.flaw && classicRuleFor(rules.filter((one) => !one.flaw && !shadowed.includes(one)), name);
  return isException ? undefined : rule;
}

/** What a ruleset excludes is left to the other rules, and so needs a look of its own. */
function patternsOf({ refs: { include, exclude } }: AuditedRuleset): string[] {
  return [...include, ...exclude].flatMap((pattern) =>
    pattern === "~ALL" ? ALL : pattern.startsWith(HEADS) ? pattern.slice(HEADS.length) : []
  );
}
