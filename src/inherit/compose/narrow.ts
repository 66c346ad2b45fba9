// `include` under `with`.
import { type GlobOperation, isDeeper, type Note } from "../model.ts";
import { type Layer, noting, type Offer, type Piece, resolved } from "./layer.ts";
import { noteAt } from "./notes.ts";

/** Adds to `taken` what the upstream offers and the globs match. common-repo takes from all its files instead. */
export function narrow(
  operation: GlobOperation,
  { layer, tree, from }: Offer,
  taken: Layer,
  omitted: Map<string, Note>,
): void {
  const { matches, globs, ifExists, part } = operation;
  for (const path of tree.paths()) {
    if (!layer.has(path) && matches(path)) omitted.set(path, noteAt(part.where, "notOffered"));
  }
  for (const [path, item] of layer) {
    if (!matches(path)) {
      if (taken.has(path)) continue;
      if (isDeeper(operation, path)) omitted.set(path, noteAt(operation.part.where, "stopsAtSlash"));
      else if (!omitted.has(path) && item.some(({ isUnlisted }) => !isUnlisted)) {
        omitted.set(path, noteAt(part.where, "narrowedAway"));
      }
      continue;
    }
    // To name a file that merges by itself is to ask for a plain copy of it.
    const copy = globs.some(({ written }) => written === path) &&
      resolved(item).merges.findLast(({ operation: { source, dest } }) => source === dest);
    const pieces = copy ? [{ ...copy, operation: undefined, notes: [noteAt(part.where, "copied")] }] : item;
    const listed = (piece: Piece): Piece => ({
      ...piece,
      ...piece.from === from && { isUnlisted: false },
      ...piece.from === from && !piece.operation && piece.origin !== path && tree.get(path) &&
        noting(noteAt(part.where, "offeredInstead"))(piece),
      ...ifExists && { ifExists },
    });
    taken.set(path, pieces.map(listed));
    omitted.delete(path);
  }
}
