// Makes a resource of a collection.
import { PermissionError } from "../../../github/errors.ts";
import { ConfigError, inOneLine } from "../../../ui/errors.ts";
import { type Change, unavailable } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import type { Desired } from "../../model/state.ts";
import { orReadFailure } from "../../read/context.ts";
import type { Resource } from "../resource.ts";
import { type Collection, titleOf } from "./collection.ts";
import { diffCollection } from "./diff.ts";
import { collectionFaults } from "./faults.ts";
import { fetchCollection, queryCollection } from "./read.ts";
import { declareRecordedItems, recordItem, reverseItems } from "./undo.ts";

export function asResource(collection: Collection): Resource {
  const { key, permissions, organization, orgKey, schema, isCore, within } = collection;
  const withItems = (desired: Desired, items: Map<string, Fields> | undefined): Desired => {
    const { [key]: _, ...others } = desired.items;
    return { ...desired, items: items ? { ...desired.items, [key]: items } : others };
  };
  return {
    key,
    parts: [
      { name: key, ...permissions, isOfOrganization: !!orgKey, isOptional: !isCore },
      ...organization ? [{ name: organization.key, ...organization.permissions, isOfOrganization: true }] : [],
    ],
    shape: schema && !orgKey ? { [key]: schema } : {},
    isGuard: collection.isGuard,
    title: (name) => titleOf(collection, name),
    faults: (desired, situation) => collectionFaults(collection, desired, situation),

    declares: ({ items }) => items[key] && collection.declares?.(items[key]) || [],
    async resolve(desired, { directory }, gaps) {
      let declared = desired.items[key];
      // What is within a collection that was left out must not be written without it.
      if (within && desired.optional?.includes(within) && !desired.items[within]) return withItems(desired, undefined);
      if (!declared || !collection.resolve) return desired;
      const { kind, name: person } = directory.policyContext.owner;
      // Offline it was not known whose account this is.
      const faults = kind === "user" && desired.optional?.includes(key)
        ? collectionFaults(collection, desired, { person })
        : [];
      const fault = faults.find(({ severity }) => severity !== "warning");
      if (fault) return gaps.push(unavailable(key, fault.cause)), withItems(desired, undefined);
      const unlessOptional = (error: unknown): undefined => {
        const isRefused = error instanceof ConfigError || error instanceof PermissionError;
        if (!isRefused || !desired.optional?.includes(key)) throw error;
        gaps.push(unavailable(key, inOneLine(error)));
      };
      const error = await orReadFailure(
        gaps,
        [key],
        async () => declared = await collection.resolve!(declared!, directory).catch(unlessOptional),
      );
      if (!error) return withItems(desired, declared);
      // What could not be looked up is unknown, so no manifest may delete from it either.
      return { ...withItems(desired, undefined), ...collection.isInManifest && { manifestId: undefined } };
    },
    query: (batch) => queryCollection(collection, batch),
    fetch: (policyContext, reading) => fetchCollection(collection, policyContext, reading),
    cost({ needs }) {
      const { path, lists = 0 } = needs.items[key] ? collection.cost ?? {} : {};
      return { paths: path ? [path] : [], lists };
    },
    async adapt(desired, current, lookups, gaps) {
      const declared = desired.items[key];
      if (!declared || !collection.adapt) return desired;
      const live = current.items[key] ?? new Map();
      return withItems(desired, await collection.adapt(declared, live, lookups, gaps, { desired, current }));
    },

    diff: (comparison) => diffCollection(collection, comparison),
    risks: (change) => collection.risks?.(change as Change<Fields>) ?? [],
    async review(policyContext, plans) {
      const own = plans.flatMap(({ changes }) => changes.filter(({ kind }) => kind === key));
      await collection.review?.(policyContext, own as Array<Change<Fields>>, plans);
    },
    async complete(policyContext, { repo }, change) {
      const { live } = change;
      if (!live || !collection.complete) return;
      change.live = { ...live, value: await collection.complete(policyContext, repo, live, change as Change<Fields>) };
    },
    stage: (change) => collection.stage?.(change as Change<Fields>),
    requests: (changes, context) => collection.requests(changes as Array<Change<Fields>>, context),
    whyNotTaken: (left) => collection.whyNotTaken?.(left as Change<Fields>),

    record: (changes) =>
      changes.flatMap((change) =>
        [recordItem(collection, change) ?? [], collection.alsoRecords?.(change as Change<Fields>) ?? []].flat()
      ),
    warningOnRecord: collection.warningOnRecord,
    follow: collection.follow,
    declareRecorded: (reversals, desired) => declareRecordedItems(collection, reversals, desired),
    reverse(reversals, way) {
      const live = way.current.items[key];
      const fitted = reversals.map((one) => collection.fitReversal?.(one, live?.get(one.key)?.value, way.notes) ?? one);
      reverseItems(collection, fitted, way);
    },
  };
}
