import * as z from "zod";
import { listOf } from "../../config/schema.ts";
import { ADMINISTER, READ_ADMINISTRATION } from "../../github/needs.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { UserError } from "../../ui/errors.ts";
import type { Item } from "../model/change.ts";
import { faultIf } from "../model/fault.ts";
import type { PolicyContext } from "../read/context.ts";
import { differences } from "../show/values.ts";
import { defineCollection, type Items } from "./collection/collection.ts";
import {
  addition,
  addressOfRepo,
  changedFields,
  inList,
  keyed,
  mapValues,
  oneByOne,
  replacement,
} from "./collection/items.ts";
import { type DeployKey, deployKey, fingerprintOf, named, withoutComment } from "./deploy_keys/key.ts";
import { refuseSharedKeys } from "./deploy_keys/sharing.ts";

/** GraphQL does not tell the `id` that REST takes, so it is read just before a write. */
type LiveKey = Required<DeployKey> & { id?: number };

const KEY = "deploy_keys";
const LIST = `${REPO}/keys`;
const MAY_PUSH = "whoever holds the key may push";

const listed = z.object({ id: z.number(), title: z.string(), key: z.string(), read_only: z.boolean() });

/** An item's id is the key itself, which stays the same when it is deleted and added again. */
function itemsOf(all: LiveKey[]): Array<[string, Item<LiveKey>]> {
  return named(all.map(({ title, key, read_only }) => ({ title: title.trim(), key: withoutComment(key), read_only })))
    .map(([name, value]) => [name, { id: value.key, value }]);
}

function listKeys({ rest }: PolicyContext, repo: Repo): Promise<LiveKey[]> {
  return rest.list(LIST, addressOfRepo(repo), listed);
}

function nameOfKey(live: Items<LiveKey>, key: unknown): string | undefined {
  return live.entries().find(([, { id }]) => id === key)?.[0];
}

function inBrief({ key, ...rest }: Partial<DeployKey>): Partial<DeployKey> {
  return { key: key && fingerprintOf(key), ...rest };
}

export const deployKeys = defineCollection<DeployKey, LiveKey>()({
  key: KEY,
  noun: "deploy key",
  permissions: { plan: READ_ADMINISTRATION, apply: ADMINISTER },
  manual:
    "A list of `title`, `key` (the public one) and `read_only` (true for a new one). A key fits one repo only. Another key under the same title replaces the old one.",

  schema: listOf(deployKey).optional(),
  load: (all, { list }) => keyed(list, named(all)),
  faults(declared) {
    const twice = Map.groupBy(declared, ([, { key }]) => key).values().find((same) => same.length > 1);
    const names = twice?.map(([name]) => `"${name}"`).join(" and ");
    return faultIf(twice, [], `the deploy keys ${names} are the same key`, "Keep one of them.");
  },

  query: () => ({
    list: { name: "deployKeys", node: "title key read_only: readOnly", pageSize: 100 },
    isOptional: true,
    forAdmins: "only an admin is shown them",
    items: itemsOf,
  }),
  fetch: async (policyContext, { repo }, known) => known ?? itemsOf(await listKeys(policyContext, repo!)),

  pair(declared, live) {
    const wanted = new Set(declared.values().map(({ key }) => key));
    return mapValues(
      declared,
      ({ key }, name) =>
        nameOfKey(live, key) ?? (live.has(name) && !wanted.has(live.get(name)!.value.key) ? name : undefined),
    );
  },
  add({ read_only = true, ...rest }) {
    const want = { ...rest, read_only };
    return { ...addition(want, inBrief({ ...want, title: undefined })), weakens: read_only ? [] : [MAY_PUSH] };
  },
  update(want, { value }) {
    const { before, after } = changedFields(want, value) ?? {};
    if (!before || !after) return undefined;
    return {
      ...{ before, after, details: differences(inBrief(before), inBrief(after)) },
      weakens: !(want.read_only ?? value.read_only) && (value.read_only || after.key) ? [MAY_PUSH] : [],
    };
  },
  remove: ({ value }) => ({ before: value }),
  notesOnUnmanaged(name, live, declared) {
    const { title } = live.get(name)!.value;
    return declared.has(title) ? [`the deploy key "${name}" is not the declared one of that title, and stays`] : [];
  },
  review: (_, __, plans) => Promise.resolve(refuseSharedKeys(plans, KEY)),
  risks: ({ before }) => before?.key ? [{ kind: "removes_access" }] : [],

  async complete(policyContext, repo, { value }) {
    const found = (await listKeys(policyContext, repo!)).find(({ key }) => withoutComment(key) === value.key);
    if (!found) throw new UserError("it has been deleted just now", "Plan again.");
    return { ...value, id: found.id };
  },
  // The old key goes first, so that a run which is cut short never leaves it working.
  requests: oneByOne(({ action, live, after }) => {
    const { id, ...old } = live?.value ?? {};
    return action === "update" ? replacement(LIST, id, old, after!) : inList(action, LIST, id, after);
  }),

  toSpec: ({ id: _, ...spec }) => spec,
  locate({ id, before, after }, live) {
    const keys = [after, before].map((one) => (one as Partial<DeployKey> | undefined)?.key);
    return [...keys, id].map((key) => nameOfKey(live, key)).find(Boolean) ?? "";
  },
  // A key that comes back must not replace one that has taken its title since.
  restore(spec, have, live, { key }) {
    const name = !have && live.has(key) ? `${spec.title} ${fingerprintOf(spec.key)}` : key;
    return { key: name, value: spec };
  },
  toEntry: (facts) => facts.map(({ value }) => value),
});
