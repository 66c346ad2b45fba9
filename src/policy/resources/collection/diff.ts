// Compares the declared items of a collection with the live ones.
import { trackedIn } from "../../../files/manifest.ts";
import type { Tracked } from "../../../files/model.ts";
import { counted, namesInBrief } from "../../../ui/text.ts";
import type { Change, Item } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import type { Current, Desired } from "../../model/state.ts";
import type { Comparison } from "../resource.ts";
import type { Collection, Delta, ItemContext } from "./collection.ts";
import { mapValues } from "./items.ts";
import { refuse } from "./review.ts";

export function diffCollection(collection: Collection, comparison: Comparison): void {
  const { key: kind, maxItems = Infinity } = collection;
  const { desired, current, found } = comparison;
  if (!current.items[kind]) return;
  const { renamedFrom: from, after: to } = found.changes.find(({ renamedFrom }) => renamedFrom !== undefined) ?? {};
  const all = new Map(
    [...current.items[kind]].map(([key, item]) => [
      collection.followsBranchRename && key === from ? String(to) : key,
      item,
    ]),
  );
  const live = new Map([...all].filter(([, { isExpired }]) => !isExpired));
  const written = desired.items[kind] ?? new Map<string, Fields>();
  const declared = new Map([...written].filter(([, spec]) => !collection.isAbsent?.(spec)));
  const { nameOf, forceSecrets, isFork } = comparison;
  const context = (key: string): ItemContext<Fields> => (
    { key, all, nameOf, forceSecrets, isFork, hasPrivateForks: current.hasPrivateForks, comparison }
  );
  let changes: Change[] = [];
  function plan(action: Change["action"], key: string, delta: Delta<Fields>, item?: Item): void {
    const address = action !== "add" && { id: item!.id, invitationId: item!.invitationId };
    const { details = [], weakens = [], ...values } = delta;
    changes.push({ kind, key, action, ...values, ...address, details, weakens, live: item });
  }

  const partners = collection.pair?.(declared, live) ?? mapValues(declared, (_, key) => key);
  for (const [key, want] of declared) {
    const have = live.get(partners.get(key) ?? "");
    const name = collection.name?.(key, { want }) ?? key;
    const delta = have ? collection.update(want, have, context(key)) : collection.add(want, context(key));
    if (!delta) continue;
    if ("error" in delta) refuse(found, desired, kind, delta.error);
    else if ("gap" in delta) found.gaps.push(delta.gap);
    else plan(have ? "update" : "add", name, delta, have ?? all.get(key));
  }

  const ownsUndeclared = ownership(collection, desired, current);
  const owns = (key: string): boolean => (written.has(key) && !declared.has(key)) || ownsUndeclared(key);
  const taken = new Set(partners.values());
  const staying = [...live.keys()].filter((key) => taken.has(key) || !owns(key));
  const unowned: string[] = [];
  for (const [key, have] of live) {
    if (taken.has(key) || have.isInherited) continue;
    const name = collection.name?.(key, { have }) ?? key;
    const spared = collection.spared?.(have, declared);
    if (spared) found.notes.push(spared);
    else if (owns(key) && !comparison.noDelete) {
      // An undo may remove an item only as it saw it, so that is part of what is approved.
      const seen = desired.removals && { before: collection.toSpec(have.value) };
      plan("remove", name, { ...seen, ...collection.remove(have, { ...context(key), staying }) }, have);
    } else if (!desired.removals) {
      if (collection.namesUnmanaged) found.notes.push(`the ${collection.noun} "${key}" is unmanaged`);
      found.notes.push(...collection.notesOnUnmanaged?.(key, live, declared) ?? []);
      if (!owns(key)) unowned.push(name);
    }
  }
  if (unowned.length > 0 && desired.prunes?.includes(kind)) {
    found.notes.push(`deleteOrphaned keeps the ${kind} that .xfg.json does not list: ${namesInBrief(unowned, false)}`);
  }

  changes = collection.screen?.(changes as Array<Change<Fields>>, comparison) ?? changes;
  const removed = changes.filter(({ action }) => action === "remove").length;
  // An undo removes only what the run before it added.
  if (removed > live.size * (collection.maxRemovedShare ?? 1) && !desired.removals) {
    found.excess = [...found.excess ?? [], `${removed} of ${counted(live.size, collection.noun)}`];
  }

  const count = changes.reduce((sum, { action }) => sum + { add: 1, update: 0, remove: -1 }[action], live.size);
  // GitHub may hold more than it takes today. And to declare too many is a fault of the whole policy.
  const isOverfull = count > Math.max(maxItems, live.size) && declared.size <= maxItems;
  if (isOverfull) refuse(found, desired, kind, `with those that it has, it would have more than ${maxItems} ${kind}`);
  else found.changes = [...found.changes, ...changes];
}

/** Whether the policy owns an item that it does not declare. */
function ownership(collection: Collection, desired: Desired, { manifest }: Current): (key: string) => boolean {
  const { key: kind, keyOf = (name) => name } = collection;
  const { authoritative, removals, manifestId, manifestKinds, prunes } = desired;
  if (authoritative.includes(kind)) return () => true;
  if (removals) return (key) => !!removals[kind]?.includes(key);
  if (!manifest || !manifestId || !collection.isInManifest || manifestKinds?.includes(kind) === false) {
    return () => false;
  }
  try {
    // An `.xfg.json` manifest lets a config delete what it lists, or from version 4 on all that is not declared.
    const { version, configs } = trackedIn(manifest);
    const tracked = (configs.get(manifestId)?.[kind as keyof Tracked] ?? []).map(keyOf);
    return (key) => (version >= 4 && !!prunes?.includes(kind)) || tracked.includes(key);
  } catch {
    return () => false; // What cannot be read gives no right to delete.
  }
}
