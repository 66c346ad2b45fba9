// The merges that an upstream declares for its consumers.
import type { Warn } from "../../ui/errors.ts";
import { isAutoMerge, type MergeOperation, type Tree } from "../model.ts";
import { type Item, type Layer, type Merge, noting, over, type Piece, resolved } from "./layer.ts";
import { noteAt } from "./notes.ts";

interface Exporter {
  tree: Tree;
  from?: string;
  warn: Warn;
}

/** They name the files as the upstream exports them, so they come after all its other operations. */
export function exportMerges(
  layer: Layer,
  operations: MergeOperation[],
  { tree, from, warn }: Exporter,
  exportsAll: boolean,
  fragmentOf: (operation: MergeOperation) => Piece,
): void {
  const isOwn = (piece: Piece) => piece.from === from;
  const exported = new Set(layer.values().flatMap((item) => item.filter(isOwn).map(({ origin }) => origin)));
  const merges = operations.flatMap((operation): Merge[] => {
    if (!isAutoMerge(operation)) return [{ ...fragmentOf(operation), operation }];
    const { source, part } = operation;
    const item = layer.get(source);
    // Without a copy of its own it means an ancestor's, and without that one that it has not included.
    const copy = item?.findLast((one) => isOwn(one) && !one.operation) ?? resolved(item).whole ??
      (!item && tree.get(source) && !exported.has(source) ? fragmentOf(operation) : undefined);
    if (copy?.file.isLink) throw part.error(`its source ${source} is a link`, "Name a plain file.");
    if (!copy && !item) warn(`${part.where}: auto-merge is skipped, because the upstream offers no ${source}.`);
    return copy ? [{ ...copy, operation }] : [];
  });

  for (const merge of merges) {
    const { source, dest } = merge.operation;
    if (source === dest) {
      layer.set(dest, withAutoMerge(layer.get(dest) ?? [], merge, exportsAll));
      continue;
    }
    // Where no include says what is offered, a fragment is not.
    const rest = layer.get(source)?.filter((one) => !exportsAll || !isOwn(one) || one.operation?.isDeferred);
    if (rest?.length) layer.set(source, rest);
    else layer.delete(source);
    layer.set(dest, over(layer.get(dest), [merge]));
  }

  for (const [path, item] of layer) layer.set(path, withOrderNoted(item, from!));
}

/** In common-repo an ancestor's file comes after the upstream's own, wherever its `repo` stands. */
function withOrderNoted(item: Item, from: string): Item {
  const isCopy = ({ operation }: Piece) => !operation || isAutoMerge(operation);
  const at = item.findLastIndex((piece) => piece.from === from && isCopy(piece));
  const ancestors = item.findLastIndex((piece) => piece.from !== from && isCopy(piece) && !piece.isUnlisted);
  const own = item[at];
  if (!own || ancestors < 0) return item;
  const kind = ancestors < at ? "afterAncestor" : "besideAncestor";
  const differs = ancestors < at || (own.operation && own.operation === item[ancestors]!.operation);
  return differs ? item.with(at, { ...own, ...noting(noteAt(from, kind))(own) }) : item;
}

/** The fragment takes the place of its file. An ancestor's copy is merged too, or it would replace the consumer's. */
function withAutoMerge(item: Item, merge: Merge, comesLast: boolean): Item {
  const { operation, file, from } = merge;
  const pieces = item.flatMap((piece): Item => {
    if (piece.operation) return piece.from === from && !piece.operation.isDeferred ? [] : [piece];
    if (piece.file === file) return comesLast ? [] : [merge];
    return [
      operation.isWholeFile && piece.ifExists !== "preserve" && !piece.file.isLink ? { ...piece, operation } : piece,
    ];
  });
  return resolved(pieces).merges.includes(merge) ? pieces : over(pieces, [merge]);
}

/** The nearest auto-merge of a file says how every inherited copy of it is merged. */
export function redeclared(item: Item, operation: MergeOperation): Item {
  const { whole, merges } = resolved(item);
  return (whole ? [whole, ...merges] : merges).map((piece) =>
    (piece.operation ? isAutoMerge(piece.operation) : !piece.file.isLink) ? { ...piece, operation } : piece
  );
}
