// Records the changes to a collection, and works out the way back from them.
import type { Change } from "../../model/change.ts";
import { changedKeys, type Fields, isFields, type Json, pick, projected, same } from "../../model/json.ts";
import type { Desired } from "../../model/state.ts";
import { changedSince, type Reversal, type WayBack } from "../resource.ts";
import { type Collection, titleOf } from "./collection.ts";

export function recordItem(collection: Collection, change: Change): Reversal | undefined {
  const { kind, key, action, id, live } = change;
  // A grant on top of an inherited one is taken back by removing it.
  const was = live && !live.isInherited && !live.isExpired ? collection.toSpec(live.value) : undefined;
  const given = change.after as Fields;
  const left = action === "remove"
    ? undefined
    : collection.written?.(given, was, change.before as Fields) ?? { ...was, ...given };
  const keys = was && left && changedKeys(was, left);
  const reversal = keys
    ? { kind, key, id, before: pick(was, keys), after: pick(left, keys) }
    : { kind, key, id, before: was, after: left };
  return collection.conceal ? collection.conceal(reversal) : reversal;
}

function keyOfReversal({ keyOf }: Collection, { key }: Reversal): string {
  return keyOf?.(key) ?? key;
}

export function declareRecordedItems(collection: Collection, reversals: Reversal[], desired: Desired): void {
  desired.items[collection.key] = new Map(
    reversals.map((one) => [keyOfReversal(collection, one), (one.before ?? one.after) as Fields]),
  );
}

/** An item that one run updated in several steps goes back in one. */
function joinedSteps(reversals: Reversal[]): Reversal[] {
  const steps = Map.groupBy(reversals, (one) => one.before && one.after ? `${one.id} ${one.key}` : one);
  return [...steps.values()].map((all) =>
    all.reduce((earlier, later) => ({
      ...earlier,
      before: { ...later.before as Fields, ...earlier.before as Fields },
      after: { ...earlier.after as Fields, ...later.after as Fields },
    }))
  );
}

export function reverseItems(collection: Collection, reversals: Reversal[], way: WayBack): void {
  const { key: kind } = collection;
  const { current, desired, notes, branchRename } = way;
  const declared = desired.items[kind] = new Map<string, Fields>();
  const removals: string[] = desired.removals![kind] = [];
  if (!current.items[kind]) return;
  const live = new Map([...current.items[kind]].filter(([, { isExpired, isInherited }]) => !isExpired && !isInherited));
  const renamed = (key: string): string =>
    collection.followsBranchRename && key === branchRename?.from ? branchRename.to : key;

  for (const reversal of joinedSteps(reversals)) {
    const key = collection.locate?.(reversal, live, reversals) ?? keyOfReversal(collection, reversal);
    const have = live.get(key);
    const [before, written] = [reversal.before, reversal.after] as Array<Fields | undefined>;
    const after = (written && have && collection.withDefaults?.(written, have.value)) ?? written;
    const now = have && collection.toSpec(have.value);
    const title = titleOf(collection, reversal.key);
    const context = { key, all: live, nameOf: () => undefined };
    const restore = (spec: Fields): void => {
      const fact = collection.restore ? collection.restore(spec, have, live, reversal) : { key, value: spec };
      if (!fact) notes.push(`${title} is left as it is: another has taken its earlier place`);
      else if (have && "error" in (collection.update(fact.value, have, context) ?? {})) notes.push(changedSince(title));
      else declared.set(renamed(fact.key), fact.value);
    };

    // What the record leaves out is taken from the item itself.
    const difference = have && collection.update({ ...now, ...after ?? before }, have, context);

    if (difference && "gap" in difference) current.gaps.push(difference.gap);
    else if (before && after && now) {
      const moved: string[] = [];
      const spec = reverted(before, after, now, moved) as Fields;
      if (!same(spec, now)) restore(spec);
      notes.push(...moved.map((path) => changedSince(`${title}: ${path}`)));
    } else if (before && after) notes.push(`${title} is gone since, or has another name now`);
    else if (before && !now) restore(before);
    else if (!now) notes.push(`${title} is gone already, or has another name now`);
    else if (difference) notes.push(changedSince(title));
    else if (after) removals.push(renamed(key));
  }
}

/** `now`, with each part that is still `after` put back to `before`. Lists count as one value. */
export function reverted(
  before: Json | undefined,
  after: Json | undefined,
  now: Json | undefined,
  moved: string[],
  path: string[] = [],
): Json | undefined {
  if (same(before, after) || same(before, now)) return now;
  if (isFields(before) && isFields(after) && isFields(now)) {
    const parts = Object.keys({ ...now, ...before, ...after })
      .map((key) => [key, reverted(before[key], after[key], now[key], moved, [...path, key])] as const);
    return Object.fromEntries(parts.filter(([, value]) => value !== undefined));
  }
  // GitHub adds keys to what it is sent.
  const seen = now === undefined || after === undefined ? now : projected({ now }, { now: after }).now;
  if (same(seen, after)) return before;
  moved.push(path.join("."));
  return now;
}
