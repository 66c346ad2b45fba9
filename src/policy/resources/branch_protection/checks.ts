// The required checks of a classic rule, and the apps that they must come from.
import { cannotBeUndone } from "../../model/change.ts";
import { nodeIdFromNumber } from "../../read/directory.ts";
import type { Delta } from "../collection/collection.ts";
import { ANY_APP, HIDDEN_APP, type LiveProtection, type Protection } from "./rule.ts";

/** Settles `keeps_checks`, and gives each app of `check_app_ids` its node id. */
export function withLiveChecks({ keeps_checks, ...rule }: Protection, have: LiveProtection = {}): Protection {
  if (!rule.require_status_checks) return rule;
  if (keeps_checks) {
    const contexts = have.require_status_checks ? have.require_status_checks.contexts : [];
    return { ...rule, require_status_checks: { ...rule.require_status_checks, contexts }, check_app_ids: undefined };
  }
  if (!rule.check_app_ids) return rule;
  const apps = Object.entries(rule.check_app_ids).map(([context, id]) => [
    context,
    id === ANY_APP ? "any" : have.known_apps?.[id] ?? nodeIdFromNumber("Integration", id),
  ]);
  return { ...rule, check_apps: { ...have.check_apps, ...Object.fromEntries(apps) } };
}

/** The checks that stay and are to come from another app. One whose app is hidden cannot be compared. */
export function movedChecks(
  { check_app_ids = {}, check_apps = {} }: Protection,
  have: LiveProtection,
): Required<Pick<Delta<Protection>, "details" | "weakens" | "risks">> {
  const live = new Map(Object.entries(have.check_apps ?? {}));
  const moved = Object.entries(check_app_ids).filter(([context]) =>
    ![undefined, HIDDEN_APP, check_apps[context]].includes(live.get(context))
  );
  const tied = moved.map(([context]) => context).filter((context) => live.get(context) !== "any");
  return {
    details: moved.map(([context, id]) => `check ${context}: from ${id === ANY_APP ? "any app" : `app ${id}`}`),
    weakens: tied.map((context) => `the check ${context} may come from another app`),
    risks: moved.map(([context]) => cannotBeUndone(`the check ${context} keeps its new app`)),
  };
}
