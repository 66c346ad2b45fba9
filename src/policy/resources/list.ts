// Everything that a policy manages, in the order in which it is written.
import type { Fields } from "../model/json.ts";
import { branchProtection } from "./branch_protection.ts";
import { collaborators } from "./collaborators.ts";
import type { Collection } from "./collection/collection.ts";
import { asResource } from "./collection/resource.ts";
import { labels } from "./labels.ts";
import { EXTRAS } from "./lists/extras.ts";
import { PEOPLE } from "./lists/people.ts";
import { SECRETS } from "./lists/secrets.ts";
import { TEAMS } from "./lists/teams.ts";
import type { Resource } from "./resource.ts";
import { rulesets } from "./rulesets.ts";
import { settings } from "./settings.ts";
import { teams } from "./teams.ts";
import { topics } from "./topics.ts";
import { variables } from "./variables.ts";
import { webhooks } from "./webhooks.ts";

/** Access comes before the rules that name it. */
const TYPED = [
  ...PEOPLE,
  ...TEAMS,
  topics,
  labels,
  teams,
  collaborators,
  webhooks,
  variables,
  ...EXTRAS,
  ...SECRETS,
  rulesets,
  branchProtection,
] as const;

export type CollectionKey = typeof TYPED[number]["key"];
export type SpecOf<Key extends CollectionKey> = ReturnType<Extract<typeof TYPED[number], { key: Key }>["toSpec"]>;

/** Each is handed only its own items, so the engine need not know their types. */
export const COLLECTIONS = TYPED as unknown as ReadonlyArray<Collection<Fields, Fields, unknown, CollectionKey>>;
export const COLLECTION_KEYS: CollectionKey[] = COLLECTIONS.map(({ key }) => key);

export const REPO_COLLECTIONS = COLLECTIONS.filter(({ orgKey }) => !orgKey);
export const ORG_COLLECTIONS = COLLECTIONS.filter(({ orgKey }) => orgKey);

/** The key under which its items are written: in a layer, or for the organization's own under `org`. */
export function entryKeyOf({ key, orgKey, within }: Collection): string {
  return within ? entryKeyOf(COLLECTIONS.find((outer) => outer.key === within)!) : orgKey ?? key;
}

export const RESOURCES: readonly Resource[] = [settings, ...COLLECTIONS.map(asResource)];

const byKey = new Map(RESOURCES.map((resource) => [resource.key, resource]));

/** Undefined for a change to files, and for the making of a repo. */
export function resourceOf({ kind }: { kind: string }): Resource | undefined {
  return byKey.get(kind);
}

/** The resources that these belong to, in the order of the list, each with its own. */
export function byResource<T extends { kind: string }>(all: T[]): Array<[Resource, T[]]> {
  const byKind = Map.groupBy(all, ({ kind }) => kind);
  return RESOURCES.filter(({ key }) => byKind.has(key)).map((resource) => [resource, byKind.get(resource.key)!]);
}
