// The paths that common-repo would deliver and we do not, followed through one list of operations.
import { MAX_PATH_LENGTH } from "../../config/limits.ts";
import type { Part } from "../../config/part.ts";
import type { GlobOperation, Note, RenameRule } from "../model.ts";
import type { Layer, Piece } from "./layer.ts";
import { isNoteOf, noteAt } from "./notes.ts";

export class Omitted {
  /** By path, the reason. */
  notes: Map<string, Note>;

  /** `upstream` is the one whose config or `with` the list is. Absent at the consumer's top level. */
  constructor(notes: Map<string, Note> | undefined, readonly upstream: string | undefined) {
    this.notes = new Map(notes);
  }

  /** In common-repo 0.37, only the consumer's top level reaches the files of an upstream's ancestors. */
  isOutOfReach({ from, isUnlisted }: Piece): boolean {
    return this.upstream !== undefined && from !== undefined && from !== this.upstream && !isUnlisted;
  }

  /** An operation has given the path after all. */
  supply(path: string): void {
    const note = this.notes.get(path);
    if (note && !this.#stays(note)) this.notes.delete(path);
  }

  /** `layer` is the one before the operation. */
  exclude({ matches, part }: GlobOperation, layer: Layer): void {
    this.notes = new Map([...this.notes].filter(([path, note]) => this.#stays(note) || !matches(path)));
    this.#addAncestors(part, [...layer.keys()].filter(matches), layer);
  }

  rename({ rename, part }: RenameRule, moves: Map<string, string>, layer: Layer): void {
    for (const to of moves.values()) this.supply(to);
    this.notes = new Map([...this.notes].map(([path, note]) => {
      const to = this.#stays(note) ? undefined : rename(path);
      return [to?.slice(0, MAX_PATH_LENGTH) ?? path, note];
    }));
    this.#addAncestors(part, [...moves.keys()], layer);
  }

  #stays(note: Note): boolean {
    return this.upstream !== undefined && isNoteOf(note, "reachesAncestors");
  }

  #addAncestors({ where }: Part, paths: string[], layer: Layer): void {
    for (const path of paths) {
      if (layer.get(path)!.some((piece) => this.isOutOfReach(piece))) {
        this.notes.set(path, noteAt(where, "reachesAncestors"));
      }
    }
  }
}
