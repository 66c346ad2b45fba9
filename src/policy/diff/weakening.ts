// Which changes leave a repo less protected. Where it cannot be told, a change counts as one.
import { compileGlob } from "../../config/pattern.ts";
import { changedKeys, type Fields, isFields, type Json, missingFrom, same } from "../json.ts";
import type { Item } from "../model.ts";
import { checksOfHiddenApps, NEW_RULE, PROTECTION_FLAGS } from "../resources/branch_protection/rule.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { SETTINGS } from "../resources/settings/table.ts";

const MODES_SAFEST_FIRST = ["pull_request", "always", "exempt"];
const OFF_IS_SAFE = ["do_not_enforce_on_create", "update_allows_fetch_and_merge"];
const ON_IS_SAFE = /^(require|dismiss|strict|review)/;
const HARMLESS = ["allowed_merge_methods", "name"];

export function settingWeakening(name: string, before: Json | undefined, after: Json): string[] {
  const { safestFirst, type } = SETTINGS[name]!;
  if (before === undefined) return [];
  if (type === "list") {
    const isBlock = (pattern: Json): boolean => String(pattern).startsWith("!");
    const allowsMore = !missingFrom(before, after).every(isBlock) || missingFrom(after, before).some(isBlock);
    return allowsMore ? ["more actions may run"] : [];
  }
  if (name === "visibility" && safestFirst!.indexOf(after) < safestFirst!.indexOf(before)) {
    return [`${before} to ${after}, which can erase stars, cut off forks and end security features`];
  }
  if (!safestFirst || safestFirst.indexOf(after) <= safestFirst.indexOf(before)) return [];
  return [name === "visibility" ? `${before} to ${after}` : `${name} is loosened`];
}

export function rulesetWeakening(before: Ruleset, after: Ruleset): string[] {
  const rank = (mode: string): number => MODES_SAFEST_FIRST.indexOf(mode);
  const hasNewBypass = (after.bypass_actors ?? []).some((actor) =>
    !before.bypass_actors?.some((old) =>
      old.actor_type === actor.actor_type && old.actor_id === actor.actor_id &&
      rank(old.bypass_mode) >= rank(actor.bypass_mode)
    )
  );
  return [
    ...before.enforcement === "active" && after.enforcement !== "active" ? ["it is no longer enforced"] : [],
    ...before.target !== after.target || coversLess(before.conditions, after.conditions) ? ["it may cover less"] : [],
    ...hasNewBypass ? ["a new or wider bypass"] : [],
    ...Object.entries(before.rules).flatMap(([type, parameters]) => {
      const next = after.rules[type];
      if (!next) return [`the rule ${type} is removed`];
      const looser = type === "merge_queue"
        ? parameters.grouping_strategy === "ALLGREEN" && next.grouping_strategy === "HEADGREEN"
          ? ["grouping_strategy"]
          : []
        : changedKeys(parameters, next).filter((name) => isLooser(name, parameters[name], next[name]));
      return looser.map((name) => name === "required_approving_review_count" ? "fewer reviews" : `${name} is loosened`);
    }),
  ];
}

function coversLess(before: Fields, after: Fields): boolean {
  return changedKeys(before, after).some((name) => {
    const [was, is] = [before[name], after[name]];
    if (!isFields(was) || !isFields(is)) return true;
    const isDropped = (key: string): boolean => missingFrom(is[key], was[key]).length > 0;
    const takesAll = missingFrom(is.include, ["~ALL"]).length === 0;
    // A repo must have every property that is included.
    const isNarrower = name === "repository_property" && missingFrom(was.include, is.include).length > 0;
    return isNarrower || (isDropped("include") && !takesAll) || isDropped("repository_ids") ||
      missingFrom(was.exclude, is.exclude).length > 0 ||
      (was.protected === true && is.protected === false);
  });
}

function isLooser(name: string, before: Json | undefined, after: Json | undefined): boolean {
  if (HARMLESS.includes(name)) return false;
  if (OFF_IS_SAFE.includes(name)) return after === true;
  if (before === undefined) return false;
  if (typeof before === "boolean") return before || !ON_IS_SAFE.test(name);
  if (typeof before === "number" && typeof after === "number") {
    return name.startsWith("max_") ? after > before : after < before;
  }
  if (!Array.isArray(before) || !Array.isArray(after)) return true;
  // A check that now names its app is still there.
  return missingFrom(after, before).some((item) =>
    !after.some((other) => isFields(other) && same(item, { context: other.context }))
  );
}

/** One classic rule applies to a branch: that with its very name, or else the oldest that matches it. */
export function shadowing(pattern: string, rule: Fields, live: Map<string, Item>): string[] {
  const [covering, item] = /[*?[]/.test(pattern) ? [] : [...live].find(([other]) => compileGlob(other)(pattern)) ?? [];
  return item
    ? protectionWeakening(item.value, { ...NEW_RULE, ...rule }).map((how) => `it takes over from ${covering}: ${how}`)
    : [];
}

/** A rule's checks are written as a whole, each with its app. */
export function hiddenAppWeakening(live: Fields, { require_status_checks: checks }: Fields): string[] {
  return checksOfHiddenApps(live, isFields(checks) ? checks.contexts as string[] ?? [] : []).map((context) =>
    `the check ${context} may lose its app, which this token may not see`
  );
}

export function protectionWeakening(before: Fields, after: Fields): string[] {
  const reviews = (rule: Fields): number => rule.required_reviews === false ? -1 : Number(rule.required_reviews);
  return changedKeys(before, after).flatMap((key) => {
    if (key === "required_reviews") return reviews(after) < reviews(before) ? ["fewer reviews"] : [];
    if (key !== "require_status_checks") {
      return before[key] === PROTECTION_FLAGS[key]?.[1] ? [`${key} is loosened`] : [];
    }
    const [was, is] = [before[key], after[key]];
    const isLess = isFields(was) &&
      (!isFields(is) || (was.strict && !is.strict) || missingFrom(is.contexts, was.contexts).length > 0);
    return isLess ? ["fewer checks"] : [];
  });
}
