// Fits the declared lists to the rule that GitHub has, and finds the node id of each name that is to be sent.
import { GitHubError } from "../../../github/errors.ts";
import { ConfigError, inOneLine, UserError } from "../../../ui/errors.ts";
import { equalsIgnoringCase } from "../../../ui/text.ts";
import { type ReadFailure, readFailure, unavailable } from "../../model/change.ts";
import { same } from "../../model/json.ts";
import { type ActorType, type Directory, nodeIdFromNumber } from "../../read/directory.ts";
import { shown } from "../../show/values.ts";
import type { Items } from "../collection/collection.ts";
import { newSlug } from "../org/teams/renames.ts";
import {
  type ActorKind,
  flagsFor,
  labelOf,
  labelsOf,
  listsIn,
  mapNames,
  namesIn,
  switchedOffBy,
  withoutLists,
} from "./lists.ts";
import { type LiveProtection, NEW_RULE, type Protection } from "./rule.ts";

const TYPES: Record<ActorKind, ActorType> = { users: "User", teams: "Team", apps: "Integration" };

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
  for (const [kind, name] of namesIn(listsIn(rule))) {
    await directory.nodeIdOf(TYPES[kind], name).catch((error) => error instanceof GitHubError || Promise.reject(error));
  }
  return rule;
}

/** A team that the policy renames is compared under its new slug, before that write and after it. */
export function withNewSlugs<Rule extends Protection>(rule: Rule, directory: Directory): Rule {
  return mapNames(rule, (kind, name) => kind === "teams" ? newSlug(directory, name) : name);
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
      if (isDropped && rest[key] && (!isPersonal || labelsOf(rest[key]).length > 0)) {
        gaps.push(unavailable(what(key), why));
      }
      return isDropped;
    });
  }
  rule = { ...flagsFor(rule), ...rule };
  return withoutLists(rule, (key) => {
    if (!rule[key]) return false;
    const off = switchedOffBy(rule, key);
    const unknown = have.unknown_lists?.[key];
    if (off) gaps.push(unavailable(what(key), `it has no effect with ${off}`));
    else if (unknown) gaps.push(readFailure(what(key), unknown.reason));
    return off ?? unknown;
  });
}

/** Adds `actor_ids` for the lists that differ. */
export async function withActorIds(
  pattern: string,
  rule: Protection,
  live: Items<LiveProtection>,
  directory: Directory,
): Promise<Protection> {
  const changed = listsIn(rule).filter(([key, list]) => !same(list, live.get(pattern)?.value[key]));
  const actor_ids = { ...rule.actor_ids };
  for (const [kind, name] of namesIn(changed)) {
    const label = labelOf(kind, name);
    const known = live.values().map(({ value }) => value.known_actors?.[label]).find(Boolean);
    try {
      actor_ids[label] ??= known?.id ?? await directory.nodeIdOf(TYPES[kind], name);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return { ...rule, lookup_failure: `${label}: ${inOneLine(error)}` };
    }
  }
  return { ...rule, actor_ids };
}
