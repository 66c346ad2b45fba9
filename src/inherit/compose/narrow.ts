// `include` under `with`.
import { type GlobOperation, isDeeper } from "../model.ts";
import { type Layer, type Offer, type Piece, resolved } from "./layer.ts";
import { isNoteOf, noteAt } from "./notes.ts";
import type { Omitted } from "./omitted.ts";

/** Adds to `taken` what the upstream offers and the globs match. common-repo takes from all its files instead. */
export function narrow(
  operation: GlobOperation,
  { layer, tree, from }: Offer,
  taken: Layer,
  omitted: Omitted,
): void {
  const { matches, globs, ifExists, part } = operation;
  for (const path of tree.paths()) {
    if (layer.has(path)) continue;
    if (matches(path) || isDeeper(operation, path)) omitted.notes.set(path, noteAt(part.where, "notOffered"));
  }
  for (const [path, item] of layer) {
    if (!matches(path)) {
      if (taken.has(path)) continue;
      if (isDeeper(operation, path)) omitted.notes.set(path, noteAt(part.where, "stopsAtSlash"));
      else if (!omitted.notes.has(path) && item.some(({ isUnlisted }) => !isUnlisted)) {
        omitted.notes.set(path, noteAt(part.where, "narrowedAway"));
      }
      continue;
    }
    // To name a file that merges by itself is to ask for a plain copy of it.
    const copy = globs.some(({ written }) => written === path) &&
      resolved(item).merges.findLast(({ operation: { source, dest } }) => source === dest);
    const pieces = copy ? [{ ...copy, operation: undefined, notes: [noteAt(part.where, "copied")] }] : item;
    const listed = (piece: Piece): Piece => {
      if (piece.from !== from) return piece;
      const notes = piece.notes?.filter((note) => !isNoteOf(note, "unlisted")) ?? [];
      if (!piece.operation && piece.origin !== path && tree.get(path)) notes.push(noteAt(part.where, "offeredInstead"));
      return { ...piece, isUnlisted: false, notes };
    };
    taken.set(path, pieces.map((piece) => ({ ...listed(piece), ...ifExists && { ifExists } })));
    omitted.supply(path);
  }
}
