// Records changes to settings, and works out the way back from them.
import { UserError } from "../../../ui/errors.ts";
import type { Change } from "../../model/change.ts";
import { same } from "../../model/json.ts";
import type { Current, TargetPlan } from "../../model/state.ts";
import type { PolicyContext } from "../../read/context.ts";
import { shown } from "../../show/values.ts";
import { changedSince, type Reversal, type WayBack } from "../resource.ts";
import { readPathSettings } from "./paths.ts";
import { settingsAfter } from "./requests.ts";
import { applies, MESSAGE_PAIRS, SELECTED_REPOS, selectorOf, SETTINGS } from "./table.ts";

/** The settings that mean something now, and nothing after these changes. GitHub may then forget them. */
function silencedBy(changes: Change[], { settings }: Current): string[] {
  const after = settingsAfter(settings, changes);
  return Object.keys(SETTINGS).filter((name) => applies(name, settings) && !applies(name, after));
}

/** The selected actions and repos are read for a plan only if it declares them. */
export async function readSilenced(
  policyContext: PolicyContext,
  { repo, current }: TargetPlan,
  change: Change,
): Promise<void> {
  const names = silencedBy([change], current).filter(selectorOf);
  await readPathSettings(policyContext, repo, names, current);
  const lost = names.includes(SELECTED_REPOS) && current.gaps.find(({ what }) => what === SELECTED_REPOS);
  if (lost) throw new UserError(`the selected repos could not be recorded for undo: ${lost.reason}`, "Apply again.");
}

/** A setting that is only silenced has no `after`. One that could not be read before has nothing to go back to. */
export function recordSettings(changes: Change[], current: Current): Reversal[] {
  const silenced = silencedBy(changes, current).map((key) => ({
    kind: "settings",
    key,
    before: current.settings[key],
  }));
  return [
    ...changes.map(({ kind, key, before, after, renamedFrom }) => ({ kind, key, before, after, renamedFrom })),
    ...silenced,
  ].filter(({ before }) => before !== undefined);
}

export function reverseSettings(reversals: Reversal[], way: WayBack): void {
  const { current, desired, notes } = way;
  for (const { key, before, after, renamedFrom } of reversals) {
    const now = current.settings[key];
    // Declared, it stays in the plan as unknown.
    const isUnknown = current.gaps.some(({ what }) => what === key);
    // GitHub resets none of a merge method's titles, so a difference there is a person's.
    const isTheirs = MESSAGE_PAIRS.some(({ keys }) => keys.includes(key)) && !same(now, after ?? before);
    if (isUnknown || (!applies(key, current.settings) && !isTheirs)) desired.settings[key] = before;
    else if (after === undefined || same(now, before)) continue;
    else if (!same(now, after)) notes.push(`${changedSince(key)}: it is ${shown(now)}, and was ${shown(before)}`);
    else if (key === "default_branch" && !!renamedFrom === !!current.hasWantedBranch) {
      notes.push(`default_branch is left as it is: ${before} ${renamedFrom ? "exists again" : "is gone"}`);
    } else {
      desired.settings[key] = before;
      if (renamedFrom) way.branchRename = { from: String(after), to: renamedFrom };
    }
  }
  const then = { ...current.settings, ...desired.settings };
  for (const { key, before, after } of reversals) {
    const isIdle = !applies(key, current.settings) && !applies(key, then);
    if (after === undefined || !isIdle || same(current.settings[key] ?? before, before)) continue;
    notes.push(`${key} is left as it is: it means nothing beside the present settings`);
  }
}
