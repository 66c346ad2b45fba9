import type { Change, Difference } from "../../model/change.ts";
import { type Fields, type Json, missingFrom, pick, same } from "../../model/json.ts";
import type { Current } from "../../model/state.ts";
import { differences, shown } from "../../show/values.ts";
import type { Comparison } from "../resource.ts";
import { settingsAfter } from "./requests.ts";
import {
  applies,
  contradiction,
  ENABLED_REPOS,
  SELECTED_REPOS,
  selectorOf,
  SETTINGS,
  withCompanions,
} from "./table.ts";

export function diffSettings({ desired: { settings, creation, removals }, current, found }: Comparison): void {
  // A setting that was read only for another's sake is nobody's concern.
  found.gaps = found.gaps.filter(({ what }) => !Object.hasOwn(SETTINGS, what) || what in settings);
  const after: Fields = { ...current.settings, ...settings };
  const changes = Object.entries(settings).flatMap(([name, wanted]): Change[] => {
    const before = current.settings[name];
    // An undo also puts back what is about to mean nothing, since GitHub would remember our value.
    const isDue = applies(name, after) || (!!removals && applies(name, current.settings));
    if (wanted === undefined || same(before, wanted) || !isDue) return [];
    if (current.gaps.some(({ what }) => what === name)) return [];
    if (name === "default_branch") return branchChange(String(wanted), current, !!creation.upstream, found);
    // What cannot be read yet, because another change is what brings it into being, is simply set.
    if (before === undefined && applies(name, current.settings)) return [];
    // A list of repos can be thousands long.
    const details = name === SELECTED_REPOS && before !== undefined
      ? differences({ repos: before }, { repos: wanted })
      : [`${shown(before)} -> ${shown(wanted)}`];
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
  if (!settings[SELECTED_REPOS] && changes.some(({ key, after }) => key === ENABLED_REPOS && after === "selected")) {
    found.notes.push(
      "Actions may stop in every repo until some are selected: list them in org.actions.selected_repositories",
    );
  }

  const { possible, faults } = withoutContradictions(changes, current.settings);
  found.changes.push(...possible);
  if (removals) found.notes.push(...faults.map(([key, fault]) => `${key} is left as it is, or else ${fault}`));
  else found.errors.push(...new Set(faults.map(([, fault]) => `with the settings that it has now, ${fault}`)));
}

/** Leaves out the changes that GitHub would refuse beside the other settings, and then those that rested on them. */
function withoutContradictions(
  changes: Change[],
  now: Fields,
): { possible: Change[]; faults: Array<[string, string]> } {
  const after = settingsAfter(now, changes);
  const faults = changes.flatMap(({ key }): Array<[string, string]> => {
    const fault = contradiction(pick(after, withCompanions([key])));
    return fault ? [[key, fault]] : [];
  });
  if (faults.length === 0) return { possible: changes, faults };
  const rest = withoutContradictions(changes.filter(({ key }) => !faults.some(([name]) => name === key)), now);
  return { possible: rest.possible, faults: [...faults, ...rest.faults] };
}

/** What is left alone for a reason that the policy itself does not show. */
function idleSettings(declared: Fields, after: Fields): string[] {
  const lists = [["actions", "allowed_actions"], ["repos", "enabled_repositories"]].flatMap(([what, key]) => {
    const selector = `actions.${key}`;
    const now = after[selector];
    const isIdle = Object.keys(declared).some((name) => selectorOf(name) === selector) && !declared[selector] &&
      !!now && now !== "selected";
    return isIdle ? [`the selected ${what} are left alone: ${key} is ${now}, not selected`] : [];
  });
  return [
    ...lists,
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

export function settingWeakening(name: string, before: Json | undefined, after: Json): string[] {
  const { safestFirst, type } = SETTINGS[name]!;
  if (before === undefined) return [];
  if (name === SELECTED_REPOS) return missingFrom(before, after).length > 0 ? ["Actions may run in more repos"] : [];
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
