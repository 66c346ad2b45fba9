// The way back from an apply's deliveries, as sets that are planned and delivered like any other.
import { createHash } from "node:crypto";
import { isBranchName } from "../config/branch_name.ts";
import type { Repo } from "../github/repo.ts";
import { NoBase, readHeads } from "../publish/heads.ts";
import { digestOf } from "../publish/records.ts";
import type { FileChange, Snapshot } from "../publish/snapshot.ts";
import { CHANGED_SINCE, noteOn, standingOf, withContents } from "./exact_edits.ts";
import type { Delivery, WantedSet } from "./model.ts";
import type { Reader } from "./reader.ts";
import { type FileReversal, reversePull } from "./undo_pull.ts";
import type { DeliveryRecord } from "./undo_record.ts";
import { revertWording } from "./wording.ts";

export { type DeliveryRecord, deliveryRecord, recordDelivery } from "./undo_record.ts";

/** A recorded delivery may have happened in full, in part or not at all. A failed read throws. */
export async function reverseDeliveries(
  reader: Reader,
  repo: Repo,
  records: DeliveryRecord[],
  { noDelete = false }: { noDelete?: boolean },
): Promise<{ sets: WantedSet[]; notes: string[] }> {
  // A delivery that was tried again has been recorded again.
  const distinct = Map.groupBy(
    records,
    ({ isWiki, base, delivery, edits }) => [isWiki, base?.name, delivery.branch, digestOf(edits)].join(),
  );
  const reversals = await Promise.all(
    distinct.values().map(([record]) => (record!.isWiki ? reverseWiki : reverse)(reader, repo, record!, noDelete)),
  );
  return { sets: reversals.flatMap(({ sets }) => sets), notes: reversals.flatMap(({ notes }) => notes) };
}

async function reverseWiki(
  reader: Reader,
  repo: Repo,
  record: DeliveryRecord,
  noDelete: boolean,
): Promise<FileReversal> {
  const wiki = await reader.wiki(repo, { withHistory: true });
  if (!wiki) return { sets: [], notes: noteOn(record.edits, "not restored, since the wiki is turned off or gone") };
  const { sets, notes } = await revert(record, record.edits, wiki.snapshot, record.delivery, noDelete);
  return { sets, notes: notes.map((note) => `in the wiki, ${note}`) };
}

async function reverse(reader: Reader, repo: Repo, record: DeliveryRecord, noDelete: boolean): Promise<FileReversal> {
  const { action, base = { name: repo.defaultBranch, isDefault: true } } = record;
  // The default branch may have been renamed since, or another made the default.
  const bases = base.isDefault ? [base.name, undefined] : [base.name];
  const heads = await readHeads(reader.lookups, repo, bases, action === "push" ? undefined : record.delivery.branch)
    .catch((error) => error instanceof NoBase ? undefined : Promise.reject(error));
  if (!heads) return { sets: [], notes: [`no file is restored on ${base.name}, since that branch is gone`] };

  const delivery = { ...record.delivery, base: heads.base === repo.defaultBranch ? undefined : heads.base };
  const snapshot = reader.snapshots.at(repo, heads.baseTip);
  // An empty repo gets its files by push, whatever the policy says.
  if (action === "push") delivery.via = "push";
  const { sets = [], notes = [], merged = [] } = action === "push"
    ? { merged: record.edits }
    : await reversePull({ reader, record, heads, delivery });
  const reverted = await revert(record, merged, snapshot, delivery, noDelete);
  return {
    sets: [...sets, ...reverted.sets].map((set) => ({ ...set, exact: { ...set.exact!, base: heads.base } })),
    notes: [...notes, ...reverted.notes],
  };
}

async function revert(
  record: DeliveryRecord,
  delivered: FileChange[],
  snapshot: Snapshot,
  delivery: Delivery,
  noDelete: boolean,
): Promise<FileReversal> {
  const inverse = delivered.map(({ path, before, after }) => ({ path, before: after, after: before }));
  const { due, changed } = await standingOf(inverse, snapshot);
  const { kept = [], wanted = [] } = Object.groupBy(due, ({ after }) => noDelete && !after ? "kept" : "wanted");
  const { edits, gone } = await withContents(wanted, snapshot);
  const notes = [
    ...noteOn(changed, CHANGED_SINCE),
    ...noteOn(gone, "not restored, since the old content is no longer in the history"),
    ...noteOn(kept, "not deleted, since --no-delete is given"),
  ];
  const set: WantedSet = {
    id: record.id,
    isWiki: record.isWiki,
    delivery: { ...delivery, ...revertWording(record.delivery), branch: revertBranch(record) },
    files: [],
    folders: [],
    exact: { edits },
  };
  return { sets: edits.length > 0 ? [set] : [], notes };
}

/** On the policy's own branch, the next apply would close a revert as no longer needed, and another undo replace it. */
function revertBranch({ delivery: { branch }, base, edits }: DeliveryRecord): string {
  const hash = createHash("sha1").update(JSON.stringify([branch, base?.name, edits])).digest("hex");
  const suffix = `-revert-${hash.slice(0, 8)}`;
  const name = branch.replace(/-revert-[\da-f]{8}$/, "") + suffix;
  return isBranchName(name) ? name : `ghorgsync${suffix}`;
}
