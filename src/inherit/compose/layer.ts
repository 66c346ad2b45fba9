// What the operations so far have put at each path.
import type { Part } from "../../config/part.ts";
import type { Matcher } from "../../config/pattern.ts";
import type { IfExists, MergeOperation, Note, SourceFile, Tree } from "../model.ts";

export type Vars = Record<string, string>;

/** A whole file, or with an `operation` a fragment. */
export interface Piece {
  file: SourceFile;
  /** Its upstream's name. Absent for the repo's own. */
  from?: string;
  /** Its path there. */
  origin: string;
  operation?: MergeOperation;
  ifExists?: IfExists;
  isTemplate?: boolean;
  /** Those of the configs that it has passed through. The nearest to the consumer wins. */
  vars?: Vars;
  /** For a fragment, the merges that were made into it before. */
  earlier?: Merge[];
  /** No include has named it, so common-repo would not deliver it. */
  isUnlisted?: boolean;
  /** Where the consumer's include is that took it by a wildcard. */
  globbedAt?: string;
  /** Where the consumer's rename is that moved it last. */
  renamedAt?: string;
  /** To be told if it changes a file. */
  notes?: Note[];
  /** To be told too, if it is no template and yet names a variable. */
  ifTemplate?: Note;
}

export type Merge = Piece & { operation: MergeOperation };

/** The pieces for one path, in the order of their operations. */
export type Item = Piece[];
export type Layer = Map<string, Item>;

export interface Variables {
  /** Every variable that was set on the way. */
  vars: Vars;
  /** common-repo has one table for all files, in which an earlier sibling and an ancestor win. */
  commonRepoVars: Vars;
  /** The part of that table that an upstream's ancestors set. */
  ancestorVars: Vars;
}

export interface Composite extends Variables {
  layer: Layer;
  /** Paths that common-repo would deliver and we do not, with the reason. */
  omitted: Map<string, Note>;
}

/** What an upstream exports, with its name and all the files that it has. */
export type Offer = Composite & { from: string; tree: Tree };

/** The last whole file wins, and then the merges after it are made. Without one, they go into the file that is there. */
export function resolved(
  item: Item = [],
): { whole?: Piece; merges: Merge[]; overridden: Piece[]; ifExists?: IfExists } {
  const at = item.findLastIndex(({ operation }) => !operation);
  return {
    whole: item[at],
    merges: item.slice(at + 1) as Merge[],
    overridden: item.slice(0, Math.max(0, at)),
    ifExists: (item[at] ?? item.at(-1))?.ifExists,
  };
}

/** A piece that arrives by two ways counts once, at its later place. */
export function over(lower: Item = [], upper: Item): Item {
  const isRepeated = (piece: Piece) =>
    upper.some(({ file, operation }) => file === piece.file && operation === piece.operation);
  return [...lower.filter((piece) => !isRepeated(piece)), ...upper];
}

/** A repo's own file overrides the others, but the merges that upstreams have deferred are meant for it. */
export function withOwn(item: Item | undefined, own: Piece): Item {
  return over(item, [own, ...resolved(item).merges.filter(({ operation }) => operation.isDeferred)]);
}

export function withPieces(layer: Layer, matches: Matcher, change: (piece: Piece) => Partial<Piece>): Layer {
  return new Map(
    [...layer].map(([path, item]) => [path, matches(path) ? item.map((one) => ({ ...one, ...change(one) })) : item]),
  );
}

export function noting(note: Note): (piece: Piece) => Partial<Piece> {
  return ({ notes = [] }) => ({ notes: notes.some(({ cause }) => cause === note.cause) ? notes : [...notes, note] });
}

/** What is moved overrides what was at its new path. */
export function renamed(
  layer: Layer,
  moves: Map<string, string>,
  part: Part,
  mark: (piece: Piece) => Partial<Piece>,
): Layer {
  const result: Layer = new Map([...layer].filter(([path]) => !moves.has(path)));
  for (const [to, [first, second]] of Map.groupBy(moves.keys(), (path) => moves.get(path)!)) {
    if (to === "") throw part.error(`it leaves ${first} without a usable name`, "Check the replacement.");
    if (second) {
      throw part.error(
        `both ${first} and ${second} would become ${to}`,
        "Narrow the pattern, or exclude one.",
      );
    }
    result.set(to, over(result.get(to), layer.get(first!)!.map((piece) => ({ ...piece, ...mark(piece) }))));
  }
  return result;
}
