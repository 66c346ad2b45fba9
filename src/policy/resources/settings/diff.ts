import { type Fields, same } from "../../json.ts";
import type { Change, Current, Desired, Difference } from "../../model.ts";
import { applies, contradiction, withCompanions } from "./table.ts";
import { settingWeakening } from "../../diff/weakening.ts";
import { shown } from "../../show/values.ts";

export function diffSettings({ settings, creation }: Desired, current: Current, found: Difference): void {
  const after: Fields = { ...current.settings, ...settings };
  const changes = Object.entries(settings).flatMap(([name, wanted]): Change[] => {
    const before = current.settings[name];
    if (wanted === undefined || same(before, wanted) || !applies(name, after)) return [];
    if (current.gaps.some(({ what }) => what === name)) return [];
    if (name === "default_branch") return branchChange(String(wanted), current, !!creation.upstream, found);
    // What cannot be read yet, because another change is what brings it into being, is simply set.
    if (before === undefined && applies(name, current.settings)) return [];
    const details = [`${shown(before)} -> ${shown(wanted)}`];
    return [{
      kind: "settings",
      key: name,
      action: "update",
      before,
      after: wanted,
      details,
      weakens: settingWeakening(name, before, wanted),
    }];
  });

  found.notes.push(...idleSettings(settings, after));

  const touched = withCompanions(changes.map(({ key }) => key));
  const fault = contradiction(Object.fromEntries(touched.map((name) => [name, after[name]])));
  if (fault) found.errors.push(`with the settings that it has now, ${fault}`);
  else found.changes.push(...changes);
}

/** What is left alone for a reason that the policy itself does not show. */
function idleSettings(declared: Fields, after: Fields): string[] {
  const allowed = after["actions.allowed_actions"];
  const hasIdleList = Object.keys(declared).some((name) => name.startsWith("actions.selected")) &&
    !declared["actions.allowed_actions"] && !!allowed && allowed !== "selected";
  return [
    ...hasIdleList ? [`the selected actions are left alone: allowed_actions is ${allowed}, not selected`] : [],
    ...declared["actions.fork_pr_approval"] && after.visibility === "internal"
      ? ["actions.fork_pr_approval is left alone: it is set for public repos only"]
      : [],
  ];
}

function branchChange(
  wanted: string,
  { settings, hasWantedBranch, leavesProtection }: Current,
  isFork: boolean,
  found: Difference,
): Change[] {
  const before = settings.default_branch as string | undefined;
  if (before === undefined || (isFork && !hasWantedBranch)) {
    found.notes.push(
      `default_branch is left alone: ${
        before === undefined ? "the repo is empty" : "a fork keeps its upstream's branch names"
      }`,
    );
    return [];
  }
  const details = [`${shown(before)} -> ${shown(wanted)}${hasWantedBranch ? "" : " (renames the branch)"}`];
  return [{
    kind: "settings",
    key: "default_branch",
    action: "update",
    before,
    after: wanted,
    renamedFrom: hasWantedBranch ? undefined : before,
    details,
    weakens: leavesProtection ? [`what protects ${before} may not follow`] : [],
  }];
}
