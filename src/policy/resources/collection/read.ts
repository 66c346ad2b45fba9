// Runs a collection's reads. A failed one leaves a gap, and no items.
import { PermissionError } from "../../../github/errors.ts";
import { readFailure, unavailable } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import { type Batch, orReadFailure, type PolicyContext, type Reading, type RepoReading } from "../../read/context.ts";
import { isServerNotFound, isUnknownToServer } from "../../read/server.ts";
import type { Collection, ItemReading } from "./collection.ts";

/** How GraphQL says that the token may not read a field. */
const DENIED = /not accessible by|required scopes|must have .* access/i;

function itemReading({ key }: Collection, { repo, needs, current }: Reading): ItemReading<Fields> | undefined {
  const declared = needs.items[key];
  return declared && { repo, current, declared, whole: needs.whole, needs };
}

export function queryCollection(collection: Collection, batch: Batch): (reading: RepoReading) => void {
  const { key } = collection;
  // Where all is wanted, what is declared only names the items, and may be partial.
  const everywhere = batch.readings.filter(({ needs }) => !needs.whole).flatMap((
    { needs },
  ) => [...needs.items[key]?.values() ?? []]);
  const query = collection.query?.(everywhere, batch.owner);
  if (query?.followUp) batch.followUps.push(query.followUp);
  return (reading) => {
    const own = itemReading(collection, reading);
    if (!query || !own || (query.isOptional && !batch.withOptional)) return;
    const { current } = reading;
    batch.lane(query.lane).addList<never>(reading.repo, query.list, ({ nodes, error }) => {
      const denied = reading.needs.optional?.includes(key) ? unavailable : readFailure;
      if (nodes && query.forAdmins && !current.isAdmin) current.gaps.push(denied(key, query.forAdmins));
      else if (nodes) current.items[key] = new Map(query.items(nodes, own));
      else if (!query.isOptional || readFailure(key, error).status === "unavailable") {
        current.gaps.push((DENIED.test(error) ? denied : readFailure)(key, error));
      } else if (isUnknownToServer(error) || /required scopes/.test(error)) batch.isRefused = true;
    });
  };
}

export async function fetchCollection(
  collection: Collection,
  policyContext: PolicyContext,
  reading: Reading,
): Promise<void> {
  const { key, fetch, ifNotOnServer } = collection;
  const { current } = reading;
  const own = itemReading(collection, reading);
  if (!fetch || !own || current.gaps.some(({ what }) => what === key)) return;
  const known = current.items[key];
  delete current.items[key];
  const failure = await orReadFailure(current.gaps, [key], async () => {
    try {
      current.items[key] = new Map(await fetch(policyContext, own, known));
    } catch (error) {
      if (!ifNotOnServer || !current.isAdmin || !isServerNotFound(policyContext.github, error)) throw error;
      current.gaps.push(unavailable(key, ifNotOnServer));
    }
  });
  const isDenied = failure instanceof PermissionError || failure?.status === 404 ||
    (failure?.status === 403 && !failure.isTransient) || DENIED.test(failure?.message ?? "");
  if (isDenied && reading.needs.optional?.includes(key)) current.gaps.at(-1)!.status = "unavailable";
}
