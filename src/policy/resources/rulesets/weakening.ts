// Which changes to a ruleset leave a repo less protected. Where it cannot be told, a change counts as one.
import { changedKeys, type Fields, isFields, type Json, missingFrom, same } from "../../model/json.ts";
import type { Ruleset } from "./ruleset.ts";

const MODES_SAFEST_FIRST = ["pull_request", "always", "exempt"];
const OFF_IS_SAFE = ["do_not_enforce_on_create", "update_allows_fetch_and_merge"];
const ON_IS_SAFE = /^(require|dismiss|strict|review)/;
const HARMLESS = ["allowed_merge_methods", "name"];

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
