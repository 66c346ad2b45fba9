// The four lists of users, teams and apps in a classic rule.
import { fields, listOf, text } from "../../../config/schema.ts";
import type { AllowanceField } from "../../read/allowances.ts";

export const ACTOR_KINDS = ["users", "teams", "apps"] as const;
export type ActorKind = typeof ACTOR_KINDS[number];

/** Logins and slugs in lower case. `id:` and an id stands for a name that cannot be looked up. */
export type Actors = Record<ActorKind, string[]>;

export const NOBODY: Actors = { users: [], teams: [], apps: [] };

/** The keys that say whether a list is in force. */
export type Switches = {
  required_reviews?: number | false;
  restrict_pushes?: boolean;
  restrict_dismissals?: boolean;
  allow_force_pushes?: boolean;
};

interface ActorList {
  field: AllowanceField;
  input: string;
  /** What it lets an actor do. */
  right: string;
  /** The values with which the list means nothing. */
  offWith: { [Key in keyof Switches]: boolean };
}

export const LISTS = {
  push_allowances: {
    field: "pushAllowances",
    input: "pushActorIds",
    right: "push",
    offWith: { restrict_pushes: false },
  },
  pull_request_bypassers: {
    field: "bypassPullRequestAllowances",
    input: "bypassPullRequestActorIds",
    right: "skip pull requests",
    offWith: { required_reviews: false },
  },
  force_push_bypassers: {
    field: "bypassForcePushAllowances",
    input: "bypassForcePushActorIds",
    right: "force-push",
    offWith: { allow_force_pushes: true },
  },
  dismissal_restrictions: {
    field: "reviewDismissalAllowances",
    input: "reviewDismissalActorIds",
    right: "dismiss reviews",
    offWith: { required_reviews: false, restrict_dismissals: false },
  },
} satisfies Record<string, ActorList>;

export type ListKey = keyof typeof LISTS;
export type Lists = Partial<Record<ListKey, Actors>>;
export const LIST_KEYS = Object.keys(LISTS) as ListKey[];

export function actorName(written: string): string {
  return written.startsWith("id:") ? written : written.toLowerCase();
}

const names = listOf(text).default([]).transform((list) => [...new Set(list.map(actorName))]);
const actors = fields({ users: names, teams: names, apps: names }).optional();
export const listsShape = Object.fromEntries(LIST_KEYS.map((key) => [key, actors])) as Record<ListKey, typeof actors>;

/** The setting of the rule that leaves this list without effect, as in "restrict_pushes: false". */
export function switchedOffBy(rule: Switches, key: ListKey): string | undefined {
  return Object.entries(LISTS[key].offWith).find(([name, off]) => rule[name as keyof Switches] === off)?.join(": ");
}

export function listsIn(rule: Lists): Array<[ListKey, Actors]> {
  return LIST_KEYS.flatMap((key) => rule[key] ? [[key, rule[key]] as [ListKey, Actors]] : []);
}

export function namesIn(lists: Array<[ListKey, Actors]>): Array<[ActorKind, string]> {
  return lists.flatMap(([, list]) =>
    ACTOR_KINDS.flatMap((kind) => list[kind].map((name): [ActorKind, string] => [kind, name]))
  );
}

/** The flags that a rule's lists need. */
export function flagsFor(rule: Lists): Switches {
  return {
    ...rule.push_allowances && { restrict_pushes: true },
    ...rule.force_push_bypassers && { allow_force_pushes: false },
    ...rule.dismissal_restrictions && { restrict_dismissals: true },
  };
}

/** A later layer that turns a flag off takes its list away, and a later list takes away a flag that is against it. */
export function mergedRule<Rule extends Lists & Switches>(earlier: Rule, later: Rule): Rule {
  const kept = withoutLists(earlier, (key) => switchedOffBy(later, key));
  for (const flag of Object.keys(flagsFor(later))) delete kept[flag as keyof Switches];
  return { ...kept, ...later };
}

export function withoutLists<Rule extends Lists>(rule: Rule, isDropped: (key: ListKey) => unknown): Rule {
  const rest = { ...rule };
  for (const key of LIST_KEYS.filter(isDropped)) delete rest[key];
  return rest;
}

/** As messages name an actor, such as "team core". Ids are kept under it too. */
export function labelOf(kind: ActorKind, name: string): string {
  return `${kind.slice(0, -1)} ${name}`;
}

export function labelsOf(list: Actors = NOBODY): string[] {
  return ACTOR_KINDS.flatMap((kind) => list[kind].map((name) => labelOf(kind, name)));
}

export function addedTo(before: Actors | undefined, after: Actors | undefined): string[] {
  const present = new Set(labelsOf(before));
  return labelsOf(after).filter((label) => !present.has(label));
}

/** The rule with the names in its lists replaced. One that becomes undefined is left out. */
export function mapNames<Rule extends Lists>(
  rule: Rule,
  rename: (kind: ActorKind, name: string) => string | undefined,
): Rule {
  const renamed = (list: Actors): Actors =>
    Object.fromEntries(
      ACTOR_KINDS.map((kind) => [kind, [...new Set(list[kind].flatMap((name) => rename(kind, name) ?? []))]]),
    ) as Actors;
  return { ...rule, ...Object.fromEntries(listsIn(rule).map(([key, list]) => [key, renamed(list)])) };
}

/** For a policy or a plan: without the kinds that are empty. */
export function withBriefLists(rule: Lists): Record<string, Partial<Actors>> {
  const brief = (list: Actors): Partial<Actors> =>
    Object.fromEntries(
      ACTOR_KINDS.filter((kind) => list[kind].length > 0).map((kind) => [kind, list[kind].toSorted()]),
    );
  return { ...rule, ...Object.fromEntries(listsIn(rule).map(([key, list]) => [key, brief(list)])) };
}
