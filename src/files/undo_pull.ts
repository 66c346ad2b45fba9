// The way back for a pull request that an apply opened, updated or closed.
import { type Connection, nodesOf } from "../github/batch.ts";
import { readPullCommits } from "../github/commit_lists.ts";
import { type BranchPull, readBranchPulls } from "../publish/branch_pulls.ts";
import { type Heads, readBranch } from "../publish/heads.ts";
import { digestIn } from "../publish/marks.ts";
import { digestOf, recordOf, recordsIn, recordsOf, sameRecords, withoutTrailers } from "../publish/records.ts";
import { reasonToKeep, writtenOn } from "../publish/route.ts";
import { changesBetween, type FileChange } from "../publish/snapshot.ts";
import { noteOn, standingOf, withContents } from "./exact_edits.ts";
import type { Delivery, WantedSet } from "./model.ts";
import type { Reader } from "./reader.ts";
import type { DeliveryRecord } from "./undo_record.ts";

export interface FileReversal {
  sets: WantedSet[];
  notes: string[];
}

/** One record, and how its repo stands now. */
export interface Undoing {
  reader: Reader;
  record: DeliveryRecord;
  heads: Heads;
  /** The record's, with the base as it is called now. */
  delivery: Delivery;
}

const only = (...notes: string[]): FileReversal => ({ sets: [], notes });

/** `merged` are the recorded edits that reached the base through our pull request. */
export async function reversePull(undoing: Undoing): Promise<FileReversal & { merged?: FileChange[] }> {
  const { reader, record: { action, edits, earlier }, heads, delivery: { branch } } = undoing;
  const { current, all } = await readBranchPulls(reader.lookups, heads.repo, branch);
  if (current?.state === "OPEN" && heads.branchTip === earlier?.tip) return only();
  const open = current?.state === "OPEN" && heads.branchTip ? await reverseOpen(undoing, current) : undefined;
  if (open) return open;
  if (action === "close") return await proposeAgain(undoing, current);

  const digest = digestOf(edits);
  const own = all.find(({ isOurs, body }) => isOurs && digestIn(body) === digest);
  if (own?.state === "MERGED") return { ...only(), merged: edits };
  const { due: unchanged, changed } = await standingOf(edits, reader.snapshots.at(heads.repo, heads.baseTip));
  const merged = unchanged.length === edits.length ? [] : await mergedOf(undoing, all);
  const explained = new Set([...unchanged, ...changed, ...merged]);
  const isReplaced = current?.state === "OPEN" && current.isOurs && own?.state !== "CLOSED" && merged.length === 0;
  return {
    ...only(
      ...isReplaced ? [`#${current.number} is left open, since it does not propose what this apply did`] : [],
      ...noteOn(edits.filter((edit) => !explained.has(edit)), "not restored, since our pull request did not bring it"),
    ),
    merged,
  };
}

/** A later apply may have added to the pull request, or a person replaced its description. Its commits still tell. */
async function mergedOf({ reader, record: { edits }, heads }: Undoing, pulls: BranchPull[]): Promise<FileChange[]> {
  const written = await Promise.all(
    pulls.filter(({ state, isOurs }) => isOurs && state === "MERGED").map(async ({ number }) =>
      new Map(
        (await readPullCommits(reader.lookups, heads.repo, number)).flatMap(({ message }) => [...recordsIn(message)]),
      )
    ),
  );
  if (written.some((records) => sameRecords(records, recordsOf(edits)))) return edits;
  return edits.filter(({ path, after }) => written.some((records) => records.get(path) === recordOf(after)));
}

/** Undefined if the open pull request is about something else. */
async function reverseOpen(undoing: Undoing, pull: BranchPull): Promise<FileReversal | undefined> {
  const { reader, record: { id, action, edits, earlier }, heads, delivery } = undoing;
  const branch = await readBranch(reader.lookups, heads, delivery.branch);
  const written = writtenOn(branch);
  const back = earlier && await earlierProposal(undoing);
  const restored = back?.sets[0]?.exact?.edits;
  // An undo that was killed may have the pull request's description left to write.
  if (restored?.length && sameRecords(written, recordsOf(restored))) return back;
  if (action === "close" || !(sameRecords(written, recordsOf(edits)) || digestIn(pull.body) === digestOf(edits))) {
    return undefined;
  }
  const reason = reasonToKeep(pull, branch, heads.base);
  const merging = pull.autoMergeRequest ? [`#${pull.number} has auto-merge on, so it may merge by itself`] : [];
  if (reason) return only(`#${pull.number} is left open, since ${reason}`, ...merging);
  if (restored?.length) return { ...back!, notes: [...back!.notes, ...earlier!.hasAutoMerge ? [] : merging] };
  const exact = { edits: [], branchTip: heads.branchTip };
  return { sets: [{ id, delivery, files: [], folders: [], exact }], notes: back?.notes ?? [] };
}

async function proposeAgain(undoing: Undoing, latest: BranchPull | undefined): Promise<FileReversal> {
  const { earlier } = undoing.record;
  if (!earlier || !latest) return only();
  if (latest.number === earlier.number && latest.state === "CLOSED") return await earlierProposal(undoing);
  const since = latest.number > earlier.number ? `#${latest.number} has followed it` : "someone has reopened it";
  return only(`#${earlier.number} is not proposed again, since ${since}`);
}

/** What the pull request proposed before the apply, as far as the base has not changed those files since. */
async function earlierProposal({ reader, record, heads, delivery }: Undoing): Promise<FileReversal> {
  const { number, tip, title, body, hasAutoMerge } = record.earlier!;
  const at = (commit: string | undefined) => reader.snapshots.at(heads.repo, commit);
  type Data = { object: { message?: string; parents?: Connection<{ oid: string }> } | null };
  const { object } = await reader.lookups.ask<Data>(
    heads.repo,
    (variable) =>
      `object(oid: ${variable("GitObjectID!", tip)}) { ... on Commit { message parents(first: 1) { nodes { oid } } } }`,
  );
  const message = object?.message ?? "";
  const records = recordsIn(message);
  const changes = records.size > 0 ? await changesBetween(at(nodesOf(object!.parents)[0]?.oid), at(tip)) : [];
  if (changes.length === 0 || !sameRecords(records, recordsOf(changes))) {
    return only(`what #${number} proposed before is not proposed again, since its commit is gone or is not ours`);
  }
  const { edits } = await withContents((await standingOf(changes, at(heads.baseTip))).due, at(tip));
  const paths = new Set(edits.map(({ path }) => path));
  const left = changes.filter(({ path }) => !paths.has(path));
  const notes = noteOn(left, `not proposed again as in #${number}, since changed on ${heads.base}`);
  if (edits.length === 0) return only(...notes);
  // It was open, so it is not merged at once, whatever the policy has said since.
  const merge = hasAutoMerge && "auto";
  return {
    notes,
    sets: [{
      id: record.id,
      delivery: { ...delivery, message: withoutTrailers(message), title, body: left[0] ? undefined : body, merge },
      files: [],
      folders: [],
      exact: { edits, branchTip: heads.branchTip ?? null },
    }],
  };
}
