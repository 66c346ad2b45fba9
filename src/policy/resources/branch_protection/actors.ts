// Fits the declared lists to the rule that GitHub has, and finds the node id of each name that is to be sent.
import { GitHubError } from "../../../github/errors.ts";
import { ConfigError, inOneLine } from "../../../ui/errors.ts";
import { equalsIgnoringCase } from "../../../ui/text.ts";
import { type ReadFailure, readFailure, unavailable } from "../../change.ts";
import { same } from "../../json.ts";
import { type ActorType, type Directory, nodeIdFromNumber } from "../../read/directory.ts";
import { shown } from "../../show/values.ts";
import type { Items } from "../collection/collection.ts";
import {
  ACTOR_KINDS,
  type ActorKind,
  type Actors,
  labelOf,
  labelsOf,
  listsIn,
  mapNames,
  switchedOffBy,
  withoutLists,
} from "./lists.ts";
import { type LiveProtection, NEW_RULE, type Protection } from "./rule.ts";

const TYPES: Record<ActorKind, ActorType> = { users: "User", teams: "Team", apps: "Integration" };

function actorsIn(lists: Array<[unknown, Actors]>): Array<[ActorKind, string]> {
  return lists.flatMap(([, list]) =>
    ACTOR_KINDS.flatMap((kind) => list[kind].map((name): [ActorKind, string] => [kind, name]))
  );
}

/** A name that does not exist stops the plan. One that cannot be looked up may still be in the live list. */
export async function withCheckedNames(written: Protection, directory: Directory): Promise<Protection> {
  const { owner } = directory.policyContext;
  if (owner.kind === "user") return written;
  const rule = mapNames(written, (kind, name) => {
    const [, organization, slug] = kind === "teams" && /^([\w.-]+)\/(.+)/.exec(name) || [];
    if (!organization || equalsIgnoringCase(organization, owner.name)) return slug ?? name;
    throw new ConfigError(
      `the team "${name}" is not one of ${owner.name}`,
      "A rule takes only its organization's teams.",
    );
  });
  for (const [kind, name] of actorsIn(listsIn(rule))) {
    await directory.nodeIdOf(TYPES[kind], name).catch((error) => error instanceof GitHubError || Promise.reject(error));
  }
  return rule;
}

/** The rule with the name in place of each `id:` that the live rule knows. */
export function withKnownNames(rule: Protection, { known_actors = {} }: LiveProtection): Protection {
  return mapNames(rule, (kind, name) => {
    if (!name.startsWith("id:")) return name;
    const prefix = labelOf(kind, "");
    const [label] = Object.entries(known_actors).find(([label, { id, databaseId }]) =>
      label.startsWith(prefix) &&
      [id, String(databaseId), nodeIdFromNumber(TYPES[kind], databaseId)].includes(name.slice(3))
    ) ?? [];
    return label?.slice(prefix.length) ?? name;
  });
}

/** Leaves out what cannot be had or compared, with a gap for each. A list turns on its own switch. */
export function fitted(
  pattern: string,
  declared: Protection,
  have: LiveProtection = NEW_RULE,
  isPersonal: boolean,
  gaps: ReadFailure[],
): Protection {
  const what = (key: string): string => `${key} of ${shown(pattern)}`;
  let rule = withKnownNames(declared, have);
  const hasReviews = (rule.required_reviews ?? have.required_reviews) !== false;
  const why = isPersonal
    ? "GitHub has it only in an organization's repos"
    : "the rule requires no pull request. Declare required_reviews";
  if (isPersonal || !hasReviews) {
    if (rule.restrict_dismissals) gaps.push(unavailable(what("restrict_dismissals"), why));
    const { restrict_dismissals: _, ...rest } = rule;
    rule = withoutLists(rest, (key) => {
      const isDropped = isPersonal || switchedOffBy({ required_reviews: false }, key);
      if (isDropped && labelsOf(rest[key]).length > 0) gaps.push(unavailable(what(key), why));
      return isDropped;
    });
  }
  rule = {
    ...rule.push_allowances && { restrict_pushes: true },
    ...rule.force_push_bypassers && { allow_force_pushes: false },
    ...rule.dismissal_restrictions && { restrict_dismissals: true },
    ...rule,
  };
  return withoutLists(rule, (key) => {
    if (switchedOffBy(rule, key)) return true;
    const reason = rule[key] && have.unknown_lists?.[key];
    if (reason) gaps.push(readFailure(what(key), reason));
    return reason;
  });
}

/** Adds `actor_ids` for the lists that differ. Only `undo` gets here with a name that is gone, and does without it. */
export async function withActorIds(
  pattern: string,
  rule: Protection,
  live: Items<LiveProtection>,
  directory: Directory,
  gaps: ReadFailure[],
): Promise<Protection> {
  const changed = listsIn(rule).filter(([key, list]) => !same(list, live.get(pattern)?.value[key]));
  const actor_ids: Record<string, string> = {};
  const gone = new Set<string>();
  for (const [kind, name] of actorsIn(changed)) {
    const label = labelOf(kind, name);
    const known = live.values().map(({ value }) => value.known_actors?.[label]).find(Boolean);
    try {
      actor_ids[label] = known?.id ?? await directory.nodeIdOf(TYPES[kind], name);
    } catch (error) {
      if (error instanceof GitHubError) return { ...rule, lookup_failure: `${label}: ${inOneLine(error)}` };
      if (!(error instanceof ConfigError)) throw error;
      gone.add(label);
    }
  }
  for (const label of gone) gaps.push(unavailable(`${label} in the rule for ${shown(pattern)}`, "it no longer exists"));
  return { ...mapNames(rule, (kind, name) => gone.has(labelOf(kind, name)) ? undefined : name), actor_ids };
}
