import { missingFrom } from "../../model/json.ts";
import { covers, samplesOf } from "../../ref_patterns.ts";
import { letsAllDeploy, type Rules } from "./environment.ts";

export function weakenings(was: Rules, is: Rules): string[] {
  return [
    missingFrom(is.reviewers, was.reviewers).length > 0 &&
    (is.reviewers.length > 0 ? "a reviewer is removed" : "deployments need no review"),
    is.wait_timer < was.wait_timer && "a shorter wait",
    was.prevent_self_review && !is.prevent_self_review && is.reviewers.length > 0 && "people may review themselves",
    was.can_admins_bypass === false && !!is.can_admins_bypass && "admins may bypass its rules",
    mayLetMoreDeploy(was, is) && "more branches or tags may deploy",
  ].filter((reason) => reason !== false);
}

function mayLetMoreDeploy(was: Rules, is: Rules): boolean {
  if (letsAllDeploy(was) || letsAllDeploy(is)) return !letsAllDeploy(was);
  // Which branches are protected is not known here.
  if (typeof was.branches === "string" || typeof is.branches === "string") return was.branches !== is.branches;
  return hasWider(was.branches, is.branches) || hasWider(was.tags, is.tags);
}

function hasWider(old: string[], patterns: string[]): boolean {
  const isCovered = (name: string): boolean => covers({ include: old, exclude: [] }, name, undefined);
  return patterns.some((one) => !old.includes(one) && !(samplesOf(one).length > 0 && samplesOf(one).every(isCovered)));
}
