// How a commit's files are spread over the requests of the Git Data API.
import { isUtf8 } from "node:buffer";
import type { FileChange } from "./snapshot.ts";

/** GitHub is reported to time out on a tree from about 200 entries, or 2.5 MB. */
const MAX_ENTRIES = 100;
const MAX_BYTES = 1_000_000;
const MAX_INLINE_BYTES = 100_000;

/** The content is absent where git makes the commit. */
export type SizedChange = FileChange & { after?: { bytes?: Uint8Array } };

/** Text goes in its tree's request, and so takes no write of its own. */
export function isInline({ after }: SizedChange): boolean {
  const bytes = after?.bytes;
  return !!bytes?.length && bytes.length < MAX_INLINE_BYTES && !bytes.includes(0) && isUtf8(bytes);
}

/** Each piece is a tree on top of the one before. Deletions come last, so that none on the way is empty. */
export function treePieces<E extends SizedChange>(edits: E[]): E[][] {
  const pieces: E[][] = [];
  let size = 0;
  for (const edit of edits.toSorted((a, b) => Number(!a.after) - Number(!b.after))) {
    const own = isInline(edit) ? edit.after!.bytes!.length : 0;
    if (pieces.length === 0 || pieces.at(-1)!.length === MAX_ENTRIES || size + own > MAX_BYTES) {
      pieces.push([]);
      size = 0;
    }
    pieces.at(-1)!.push(edit);
    size += own;
  }
  return pieces;
}

/** By id, the contents that each take a write. */
export function blobsToUpload(edits: SizedChange[]): Map<string, Uint8Array> {
  return new Map(edits.flatMap((edit) => {
    const { before, after } = edit;
    return after?.bytes && after.oid !== before?.oid && !isInline(edit) ? [[after.oid, after.bytes]] : [];
  }));
}
