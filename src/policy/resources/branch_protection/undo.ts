// What `undo` has to know about classic rules: actors by id, lists that took in part, and switches that others rely on.
import { type ReadFailure, readFailure, unavailable } from "../../model/change.ts";
import { type Fields, type Json, missingFrom, same } from "../../model/json.ts";
import type { Directory } from "../../read/directory.ts";
import { shown } from "../../show/values.ts";
import { changedSince, type Reversal } from "../resource.ts";
import { withKnownNames } from "./actors.ts";
import { type Actors, labelOf, labelsOf, LIST_KEYS, listsIn, mapNames, namesIn } from "./lists.ts";
import { HIDDEN_APP, type LiveProtection, NEW_RULE, type Protection, REVIEW_OPTIONS } from "./rule.ts";

type Rule = LiveProtection & Fields;

/** What GitHub erases when a switch is turned off. A switch comes before the one that it depends on. */
const SWITCHES: Array<[name: string, off: boolean, dependents: string[]]> = [
  ["restrict_pushes", false, ["push_allowances"]],
  ["allow_force_pushes", true, ["force_push_bypassers"]],
  ["restrict_dismissals", false, ["dismissal_restrictions"]],
  ["required_reviews", false, [
    ...REVIEW_OPTIONS,
    "restrict_dismissals",
    "dismissal_restrictions",
    "pull_request_bypassers",
  ]],
];

/** The reversal with actors under the names of today, and without what is no longer ours to take back. */
export function fittedReversal(reversal: Reversal, live: LiveProtection | undefined, notes: string[]): Reversal {
  const have: Rule = live ?? {};
  const { known_actors = {} } = (reversal.before ?? {}) as LiveProtection;
  const recorded_names: Record<string, string> = {};
  const [before, after] = [reversal.before, reversal.after].map((recorded) => {
    if (!recorded) return undefined;
    const { known_actors: _, actor_ids = {}, ...rule } = recorded as Rule;
    const byId = mapNames(rule, (kind, name) => {
      const id = actor_ids[labelOf(kind, name)] ?? known_actors[labelOf(kind, name)]?.id;
      if (id) recorded_names[id] = name;
      return id ? `id:${id}` : name;
    });
    return withKnownNames(byId, have) as Rule;
  });

  // A rule whose recorded list cannot be read is unknown as a whole.
  if (live && after && listsIn(after).every(([key]) => have[key])) {
    const title = `protection of ${shown(reversal.key)}`;
    for (const key of [...LIST_KEYS, "required_deployments"].filter((key) => key in after)) {
      if (isBetween((before ?? NEW_RULE as Rule)[key], after[key], have[key])) after[key] = have[key];
      else if (before) {
        leave(key, before, after);
        notes.push(changedSince(`${title}: ${key}`));
      }
    }
    if (before) notes.push(...keepSwitches(before, after, have).map((note) => `${title}: ${note}`));
  }
  return { ...reversal, before: before && { ...before, recorded_names }, after };
}

function entriesOf(list: Json | undefined): Json[] {
  return Array.isArray(list) ? list : labelsOf(list as Actors || undefined);
}

/** GitHub may drop entries from a write. So a list is still ours with all that both sides had, and nothing new. */
function isBetween(...lists: [before: Json | undefined, after: Json | undefined, now: Json | undefined]): boolean {
  const [before, after, now] = lists.map(entriesOf) as [Json[], Json[], Json[]];
  const lost = missingFrom(now, before);
  return missingFrom([...before, ...after], now).length === 0 && missingFrom(after, lost).length === lost.length;
}

function leave(key: string, before: Rule, after: Rule): void {
  delete before[key];
  delete after[key];
}

/** Takes out of the reversal what would erase someone's change, or be erased by it. Gives the notes. */
function keepSwitches(before: Rule, after: Rule, have: Rule): string[] {
  const goesBack = (key: string): boolean =>
    key in before && same(after[key], have[key]) && !same(before[key], have[key]);
  // A list that could not be read is absent, and has entries.
  const isSet = (rule: Rule, key: string): boolean => !same(rule[key], (NEW_RULE as Rule)[key]);
  return SWITCHES.flatMap(([name, off, dependents]) => {
    if ((goesBack(name) ? before : have)[name] !== off) return [];
    if (have[name] === off) {
      const moot = dependents.filter((key) => goesBack(key) && isSet(before, key));
      for (const key of moot) leave(key, before, after);
      return moot.map((key) => `${key} is not restored, since ${name} has changed since`);
    }
    const theirs = dependents.filter((key) => !goesBack(key) && isSet(have, key));
    if (theirs.length === 0) return [];
    leave(name, before, after);
    return [`${name} is left as it is, since to take it back would erase a later change to ${theirs.join(", ")}`];
  });
}

/** Looks up the recorded ids that the live rule lacks. GitHub would refuse the whole rule for one that is gone. */
export async function withRecordedActors(
  pattern: string,
  { recorded_names, ...rule }: Protection,
  have: LiveProtection | undefined,
  directory: Directory,
  gaps: ReadFailure[],
): Promise<Protection> {
  if (!recorded_names) return rule;
  async function nameOf(id: string, what: string): Promise<string | undefined> {
    const found = await directory.actorWithId(id);
    const title = `${what} in the rule for ${shown(pattern)}`;
    if (found.status === "found") return found.name.toLowerCase();
    // The id is still worth a try.
    if (found.status === "failed") return `id:${id}`;
    gaps.push(
      found.status === "gone"
        ? unavailable(title, "it no longer exists")
        : readFailure(title, "this token may not see it, so it is left out"),
    );
    return undefined;
  }

  const named = withKnownNames(rule, have ?? {});
  const names = new Map<string, string | undefined>();
  const actor_ids: Record<string, string> = {};
  for (const [kind, written] of namesIn(listsIn(named))) {
    const id = /^id:(.+)/.exec(written)?.[1];
    if (!id || names.has(written)) continue;
    const name = await nameOf(id, labelOf(kind, recorded_names[id] ?? written));
    names.set(written, name);
    if (name) actor_ids[labelOf(kind, name)] = id;
  }
  const check_apps = { ...rule.check_apps };
  for (const [context, id] of Object.entries(check_apps)) {
    if (["any", HIDDEN_APP, have?.check_apps?.[context]].includes(id)) continue;
    if (!await nameOf(id, `the app of the check ${context}`)) check_apps[context] = HIDDEN_APP;
  }
  return { ...mapNames(named, (_, name) => names.has(name) ? names.get(name) : name), actor_ids, check_apps };
}
