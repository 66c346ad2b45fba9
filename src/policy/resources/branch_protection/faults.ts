// What GitHub refuses in a classic protection rule, or drops from it in silence.
import { below, type Fault, faultIf, needsOrganization, refusedIf, warnIf } from "../../model/fault.ts";
import { isNoGlob } from "../../ref_patterns.ts";
import { shown } from "../../show/values.ts";
import type { ItemSituation } from "../collection/collection.ts";
import { labelsOf, listsIn, switchedOffBy } from "./lists.ts";
import { type Protection, REVIEW_OPTIONS } from "./rule.ts";

const MAX_PUSHERS = 100;
/** A flag, and the one without which it does nothing. */
const DEPENDENT_FLAGS = [["block_creations", "restrict_pushes"], ["allow_fork_syncing", "lock_branch"]] as const;

export function protectionFaults(declared: Map<string, Protection>, situation: ItemSituation<Protection>): Fault[] {
  return [...declared].flatMap(([pattern, rule]) => below(pattern, ruleFaults(pattern, rule, situation)));
}

function ruleFaults(pattern: string, rule: Protection, situation: ItemSituation<Protection>): Fault[] {
  const { settings, live } = situation;
  // gh-infra leaves the reviews to GitHub, and its reader warns of that.
  const assumed = live ? live.get(pattern)?.required_reviews ?? false : !!rule.zero_may_be_off;
  const option = REVIEW_OPTIONS.find((name) => rule[name] === true);
  const branch = pattern.replace(/^refs\/heads\//, "");
  return [
    ...faultIf(
      rule.absent && Object.keys(rule).length > 1,
      ["absent"],
      `the rule for ${shown(pattern)} is to be absent, and has settings too`,
      "Remove one or the other.",
    ),
    ...(["keeps_checks", "check_app_ids"] as const).flatMap((name) =>
      warnIf(
        rule[name] && rule.require_status_checks === undefined,
        [name],
        `${name} has no effect without require_status_checks`,
        "Add that.",
      )
    ),
    ...refusedIf(pattern === "", [], "a classic rule needs a pattern", "Write a branch's name, or a glob."),
    ...refusedIf(
      option && (rule.required_reviews ?? assumed) === false,
      [option ?? ""],
      `${option} on ${pattern} needs required_reviews: GitHub drops it from a rule that requires no pull request`,
      `Write \`required_reviews: 1\` (0 for a pull request without approvals), or \`${option}: false\`.`,
    ),
    ...listsIn(rule).flatMap(([key, list]) =>
      faultIf(
        labelsOf(list).length > 0 && switchedOffBy(rule, key),
        [key],
        `${key} of ${shown(pattern)} has no effect with ${switchedOffBy(rule, key)}`,
        "Remove one of the two.",
      )
    ),
    ...refusedIf(
      rule.require_linear_history && settings.allow_squash_merge === false && settings.allow_rebase_merge === false,
      ["require_linear_history"],
      `GitHub takes require_linear_history on ${pattern} only where squash or rebase merges are allowed`,
      "Allow one of them, or remove it.",
    ),
    ...refusedIf(
      rule.push_allowances && labelsOf(rule.push_allowances).length > MAX_PUSHERS,
      ["push_allowances"],
      `GitHub takes ${MAX_PUSHERS} users, teams and apps in push_allowances`,
      "Put them in a team.",
    ),
    ...DEPENDENT_FLAGS.flatMap(([name, needed]) =>
      warnIf(
        rule[name] && rule[needed] === false,
        [name],
        `${name} has no effect without ${needed}`,
        `Write \`${needed}: true\`.`,
      )
    ),
    ...warnIf(
      isNoGlob(pattern) && !/^(refs\/|~)/.test(pattern),
      [],
      `the pattern "${pattern}" can match no usual branch`,
      "Write one name or glob in each rule, such as release/*. It is no regular expression.",
    ),
    ...needsOrganization(situation, rule.restrict_pushes, ["restrict_pushes"], "restrict_pushes"),
    ...warnIf(
      branch !== pattern || /^refs\/tags\/|^~/.test(pattern),
      [],
      `a classic rule matches names of branches, so "${pattern}" matches none`,
      branch === pattern ? "Write a branch's name or a glob, or use a ruleset." : `Write "${branch}".`,
    ),
  ];
}
