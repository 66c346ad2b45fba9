import { below, type Fault, refusedIf } from "../../model/fault.ts";
import type { Fields } from "../../model/json.ts";
import type { Desired } from "../../model/state.ts";
import type { Situation } from "../resource.ts";
import type { Collection } from "./collection.ts";

/** Given a plan, an item is judged as it would be written, and what is not written is not refused. */
export function collectionFaults(collection: Collection, desired: Desired, { plan, ...account }: Situation): Fault[] {
  const { key: kind, maxItems = Infinity, keyOf = (name) => name } = collection;
  const declared = desired.items[kind];
  if (!declared) return [];
  const writes = (plan?.changes ?? []).filter((change) => change.kind === kind && change.action !== "remove");
  const items = new Map(declared);
  for (const { key, after } of writes) items.set(keyOf(key), { ...declared.get(keyOf(key)), ...after as Fields });
  const live = plan && new Map(writes.map(({ key, live }) => [keyOf(key), live?.value]));
  const settings = { visibility: plan?.repo?.visibility, ...plan?.current.settings, ...desired.settings };
  const faults = collection.faults?.(items, { ...account, settings, live, desired }) ?? [];
  const all = [
    ...refusedIf(
      declared.size > maxItems && (!plan || writes.some(({ action }) => action === "add")),
      [],
      `more than ${maxItems} ${kind}`,
      `That is all that GitHub takes, and there are ${declared.size}.`,
    ),
    ...faults.filter(({ severity, path }) => severity !== "write" || (live?.has(String(path[0])) ?? true)),
  ];
  return below(collection.orgKey ?? kind, all);
}
