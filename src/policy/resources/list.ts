// Everything that a policy manages, in the order in which it is written.
import type { Fields } from "../model/json.ts";
import { autolinks } from "./autolinks.ts";
import { branchProtection } from "./branch_protection.ts";
import { collaborators } from "./collaborators.ts";
import type { Collection } from "./collection/collection.ts";
import { asResource } from "./collection/resource.ts";
import { deployKeys } from "./deploy_keys.ts";
import { environments } from "./environments.ts";
import { environmentSecrets } from "./environments/secrets.ts";
import { environmentVariables } from "./environments/variables.ts";
import { labels } from "./labels.ts";
import { milestones } from "./milestones.ts";
import { members } from "./org/members.ts";
import { orgProperties } from "./org/properties.ts";
import { orgDependabotSecrets, orgSecrets } from "./org/secrets.ts";
import { orgSettings } from "./org/settings.ts";
import { teamMembers } from "./org/team_members.ts";
import { orgTeams } from "./org/teams.ts";
import { orgVariables } from "./org/variables.ts";
import { orgWebhooks } from "./org/webhooks.ts";
import { pages } from "./pages.ts";
import { properties } from "./properties.ts";
import type { Resource } from "./resource.ts";
import { rulesets } from "./rulesets.ts";
import { dependabotSecrets, secrets } from "./secrets.ts";
import { settings } from "./settings.ts";
import { teams } from "./teams.ts";
import { topics } from "./topics.ts";
import { variables } from "./variables.ts";
import { webhooks } from "./webhooks.ts";

/** Access comes before the rules that name it. */
const TYPED = [
  orgSettings,
  members,
  orgTeams,
  teamMembers,
  topics,
  labels,
  teams,
  collaborators,
  webhooks,
  variables,
  orgProperties,
  milestones,
  autolinks,
  deployKeys,
  pages,
  properties,
  orgWebhooks,
  orgVariables,
  orgSecrets,
  orgDependabotSecrets,
  secrets,
  dependabotSecrets,
  environments,
  environmentVariables,
  environmentSecrets,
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
