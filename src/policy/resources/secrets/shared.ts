// What the organization's secrets and variables have in common: a value, and the repos that may use it.
import { pairs } from "../../show/values.ts";
import type { Delta, Obstacle } from "../collection/collection.ts";
import {
  type Access,
  accessAfter,
  accessChange,
  type Checked,
  MAX_SHARED,
  type Shared,
  sharedEntry,
  shownAccess,
} from "./access.ts";
import { afterItsRepos, withCheckedRepos } from "./selected_repos.ts";

export const sharedParts = {
  maxItems: MAX_SHARED,
  load: (items: Record<string, Shared>): Map<string, Checked> => new Map(Object.entries(items)),
  adapt: withCheckedRepos,
  stage: afterItsRepos,
  toEntry: sharedEntry,
};

/** `ofValue` is what adding its value alone would be. */
export function sharedAddition(title: string, want: Checked, ofValue: Delta<Shared>): Delta<Shared> | Obstacle {
  if (want.problem) return { error: `${title} is not added. ${want.problem}` };
  if (!want.value) return { error: `${title} does not exist yet, so it needs a value` };
  const access = accessAfter(want);
  return {
    after: { ...ofValue.after, ...access },
    details: [[...ofValue.details!, ...pairs(shownAccess(access))].join(", ")],
  };
}

/** `ofValue` is the change to its value, if there is one. */
export function sharedUpdate(
  title: string,
  want: Checked,
  have: Access,
  ofValue: Delta<Shared> | undefined,
): Delta<Shared> | Obstacle | undefined {
  if (want.problem) return { error: `${title} is left as it is. ${want.problem}` };
  const ofAccess = accessChange(want, have);
  if (!ofValue || !ofAccess) return ofValue ?? ofAccess;
  return {
    ...ofValue,
    ...ofAccess,
    before: { ...ofValue.before, ...ofAccess.before },
    after: { ...ofValue.after, ...ofAccess.after },
    details: [...ofValue.details!, ...ofAccess.details!],
  };
}
