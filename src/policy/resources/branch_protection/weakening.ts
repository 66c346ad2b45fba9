// Which changes to a classic rule leave a repo less protected.
import { namesInBrief } from "../../../ui/text.ts";
import { changedKeys, type Fields, isFields, missingFrom } from "../../model/json.ts";
import { addedTo, LISTS, listsIn, switchedOffBy } from "./lists.ts";
import { checksOfHiddenApps, type Protection, PROTECTION_FLAGS } from "./rule.ts";

/** A rule's checks are written as a whole, each with its app. */
export function hiddenAppWeakening(live: Fields, { require_status_checks: checks }: Fields): string[] {
  return checksOfHiddenApps(live, isFields(checks) ? checks.contexts as string[] ?? [] : []).map((context) =>
    `the check ${context} may lose its app, which this token may not see`
  );
}

export function protectionWeakening(before: Protection, after: Protection): string[] {
  return [...looserSettings(before, after), ...widerLists(before, after)];
}

/** A list that comes with a new restriction widens nothing. One that was not read counts as empty. */
function widerLists(before: Protection, after: Protection): string[] {
  return listsIn(after).flatMap(([key, list]) => {
    const added = switchedOffBy(before, key) || switchedOffBy(after, key) ? [] : addedTo(before[key], list);
    return added.length > 0 ? [`${namesInBrief(added, false)} may ${LISTS[key].right}`] : [];
  });
}

function looserSettings(before: Fields, after: Fields): string[] {
  const reviews = (rule: Fields): number => rule.required_reviews === false ? -1 : Number(rule.required_reviews);
  return changedKeys(before, after).flatMap((key) => {
    if (key === "required_reviews") return reviews(after) < reviews(before) ? ["fewer reviews"] : [];
    if (key === "required_deployments") {
      return missingFrom(after[key], before[key]).length > 0 ? ["fewer deployments"] : [];
    }
    if (key !== "require_status_checks") {
      return PROTECTION_FLAGS[key] && before[key] === PROTECTION_FLAGS[key][1] ? [`${key} is loosened`] : [];
    }
    const [was, is] = [before[key], after[key]];
    const isLess = isFields(was) &&
      (!isFields(is) || (was.strict && !is.strict) || missingFrom(is.contexts, was.contexts).length > 0);
    return isLess ? ["fewer checks"] : [];
  });
}
