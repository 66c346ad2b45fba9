// Which notes a path calls for.
import type { Matcher } from "../../config/pattern.ts";
import { decodeText } from "../../config/text_file.ts";
import { MergeError } from "../../merge/tree.ts";
import { isAutoMerge, type MergeOperation, type Note } from "../model.ts";
import { type Composite, type Item, resolved } from "./layer.ts";
import { isNoteOf, mergeRenamed, noteAt, type NoteOn } from "./notes.ts";

/** A merge that was made. Without `before`, it made a new file. */
export interface MadeMerge {
  operation: MergeOperation;
  before?: Uint8Array;
  fragment: Uint8Array;
  after: Uint8Array;
}

/**
 * About what is not written. No change would ever show it, so it is told each time.
 * What the config plainly asks to leave out is told only where it `matters`.
 */
export function standingNotes({ layer, omitted }: Composite, matters: Matcher): NoteOn[] {
  const notes = [...omitted].map(([path, note]) => ({ note, path }))
    .filter(({ note, path }) => !isNoteOf(note, "narrowedAway", "notOffered", "besideSelf") || matters(path));
  for (const [path, item] of layer) {
    const { whole, overridden } = resolved(item);
    for (const { operation } of overridden) {
      if (operation && !operation.isDeferred) notes.push({ path, note: noteAt(operation.part.where, "notMade") });
    }
    if (whole?.globbedAt && whole.origin === path && overridden.some(({ from }) => from !== undefined)) {
      notes.push({ path, note: noteAt(whole.globbedAt, "ownWins") });
    }
  }
  return notes;
}

/** About a file that this run changes. */
export function notesOnChange(path: string, item: Item, isPresent: boolean): Note[] {
  const { whole, merges, overridden, ifExists } = resolved(item);
  const notes = (whole ? [whole, ...merges] : merges).flatMap(({ notes = [] }) => notes);
  for (const { operation } of overridden) {
    if (operation?.isDeferred) notes.push(noteAt(operation.part.where, "notMade"));
  }
  const isPreserved = whole && isPresent && ifExists === "preserve";
  for (const { operation, renamedAt } of merges) {
    if (renamedAt && operation.isDeferred && operation.dest !== path) {
      notes.push(mergeRenamed(renamedAt, operation.dest));
    }
    if (isPreserved && !isAutoMerge(operation)) notes.push(noteAt(operation.part.where, "mergedIntoPreserved"));
  }
  if (!whole || !isPresent || isPreserved) return notes;
  if (whole.renamedAt && (whole.from !== undefined || whole.origin !== path)) {
    notes.push(noteAt(whole.renamedAt, "renamedOnto"));
  }
  const auto = merges.find(({ operation }) => isAutoMerge(operation));
  if (auto && whole.from) notes.push(noteAt(auto.operation.part.where, "replacedAnyway"));
  return notes;
}

/** About the merges into one file, in their order. `present` is what the file held. */
export function notesOnMerges(merges: MadeMerge[], present?: Uint8Array): Note[] {
  const textOf = (bytes?: Uint8Array) => (bytes && decodeText(bytes)) ?? "";
  const final = textOf(merges.at(-1)?.after);
  const firstAuto = merges.findIndex(({ operation }) => isAutoMerge(operation));
  return merges.flatMap(({ operation, ...bytes }, at) => {
    const [before, fragment, after] = [textOf(bytes.before), textOf(bytes.fragment), textOf(bytes.after)];
    if (before === after) return [];
    if (!bytes.before && isAutoMerge(operation) && !operation.isWholeFile && after.trim() !== fragment.trim()) {
      return noteAt(operation.part.where, "partOfFile");
    }
    try {
      const autoMerged = present && firstAuto >= 0 && firstAuto < at ? textOf(present) : undefined;
      return operation.review({ before, fragment, after, final, autoMerged });
    } catch (error) {
      // A review tries other options on the text, and may be refused where the merge was not.
      if (error instanceof MergeError) return [];
      throw error;
    }
  });
}
