// Which changes to a classic rule leave a repo less protected.
import { compileGlob } from "../../../config/pattern.ts";
import type { Item } from "../../change.ts";
import { changedKeys, type Fields, isFields, missingFrom } from "../../json.ts";
import { checksOfHiddenApps, NEW_RULE, PROTECTION_FLAGS } from "./rule.ts";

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
